import oracles
def main = phase_oracle (nat 1) (\n -> let (bits : Bool^(n)) = [true] in nth 0 bits)
