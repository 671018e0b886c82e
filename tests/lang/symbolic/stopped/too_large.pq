import oracles
def main = xor_oracle (nat 2048) (nat 8) (\x -> x ^ 65537)
