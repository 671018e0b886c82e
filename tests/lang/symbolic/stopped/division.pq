import oracles
def main = xor_oracle (list 2 (nat 3)) (nat 3) (\xs -> 7 / (7 - nth 0 xs + nth 1 xs))
