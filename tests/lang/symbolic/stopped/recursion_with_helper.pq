import oracles
def odd n = nth 0 (to_bits 1 n)
def steps n = if n <= 1 then 0 else 1 + steps (if odd n then 3 * n + 1 else n / 2)
def main = xor_oracle (nat 16) (nat 8) steps
