import oracles
def count xs = length (filter (\x -> x > 1) xs)
def main = xor_oracle (list 3 (nat 2)) (nat 2) count
