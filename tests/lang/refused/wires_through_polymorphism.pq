def boxed (f : !(Qubit -o a)) = box f
def main = boxed (\q -> discard q; true)
