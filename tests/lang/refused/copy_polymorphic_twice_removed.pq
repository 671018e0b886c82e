def dup x = (x, x)
def dup_all xs = map dup xs
def main = dup_all [init0 ()]
