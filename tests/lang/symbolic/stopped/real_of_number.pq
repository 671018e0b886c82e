import oracles
def main = phase_oracle (nat 3) (\x -> sqrt (real x) < 2.0)
