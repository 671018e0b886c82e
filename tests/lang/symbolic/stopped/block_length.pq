import oracles
def f b = do {
  let xs = [1];
  if b { append [2] xs }
  return sum xs
}
def main = xor_oracle bool (nat 2) f
