import oracles
def main = xor_oracle (nat 3) (nat 5) (\n -> sum (range 0 n))
