import oracles
def f (x, y) = if x == 5 && y == 2 * x then fail "not this pair" else x < y
def main = phase_oracle (pair (nat 64) (nat 64)) f
