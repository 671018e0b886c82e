import oracles
def main = xor_oracle (nat 2) (nat 4) (\i -> nth i [4, 8, 15])
