def same x y = x == y
def main = same (lift H) (lift X)
