import oracles
def main = xor_oracle (nat 2) (nat 2) (\n -> size (box[Qubit^n] (map H)))
