def f (rows : (Nat^k)^n) = k * n
def main = f [[1, 2], [3]]
