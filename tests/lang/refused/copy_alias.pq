type Register = List Qubit
def f (r : Register) = (r, r)
