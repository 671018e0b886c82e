def double (xs : Nat^n) : Nat^(2 * n) = 0 :: xs
def main = double [1, 2]
