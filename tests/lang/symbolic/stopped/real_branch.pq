import oracles
def scale b = if b then 0.5 else 1.5
def main = phase_oracle bool (\b -> scale b < 1.0)
