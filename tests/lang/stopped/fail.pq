def half n = if n % 2 == 0 then n / 2 else fail "an odd number has no half"
def main = half 7
