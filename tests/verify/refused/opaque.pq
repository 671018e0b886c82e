gate Mix : Qubit -o Qubit
def f q = H (Mix q)
check f : X -> X
