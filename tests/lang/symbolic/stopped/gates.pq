import oracles
def main = phase_oracle bool (\b -> discard (init0 ()); b)
