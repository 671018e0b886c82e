import oracles
def pad x = if x < 3 then [x] else [x, x]
def main = xor_oracle (nat 2) (nat 2) (\x -> sum (pad x))
