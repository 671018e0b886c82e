def dup x = (x, x)
def main = let q = init0 () in dup (\() -> q)
