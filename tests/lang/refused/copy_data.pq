data Cell = Cell Qubit
def f (c : Cell) = (c, c)
