import oracles
def f i = do { let xs = [1, 2, 3, 4]; swap (xs[i], xs[2]); return xs[0] }
def main = xor_oracle (nat 2) (nat 2) f
