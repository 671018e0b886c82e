data Tree a = Leaf a | Node (Tree a) (Tree a)
def mirror t = Node t t
def main = mirror (Leaf (init0 ()))
