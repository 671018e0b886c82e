import oracles
def first (bits : Bool^3) = nth 0 bits
def main = phase_oracle (list 2 bool) (\bits -> first bits)
