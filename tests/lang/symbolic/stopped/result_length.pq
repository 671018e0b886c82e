import oracles
def main = xor_oracle (nat 2) (list 3 bool) (to_bits 2)
