import oracles
def gcd a b =
  if b == 0 then a else gcd b (a % b)
def main = xor_oracle (pair (nat 8) (nat 8)) (nat 8) (\(a, b) -> gcd a b)
