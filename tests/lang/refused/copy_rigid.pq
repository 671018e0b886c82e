def dup (x : a) : a * a = (x, x)
def main = dup (1, init0 ())
