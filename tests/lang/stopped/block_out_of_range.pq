def f (qs : Qubit^n) = do { for i in range 0 n { CNOT (qs[i], qs[i + 1]) } return qs }
def main = box[Qubit^3] f
