import oracles
def main = xor_oracle (nat 2) (nat 4) (\x -> 2 ^ x)
