import oracles
def main = xor_oracle bool (nat 2) (\b -> size (if b then box H else box X))
