import oracles
def steps n done = if n <= 1 then done else steps (if n % 2 == 0 then n / 2 else 3 * n + 1) (done + 1)
def main = xor_oracle (nat 32) (nat 8) (\n -> steps n 0)
