def dup x = (x, x)
def main = dup (init0 ())
