def add (a : Qubit^n, b : Qubit^n) = (a, b)
def main = box[Qubit^2 * Qubit^3] (\pair -> add pair)
