gate Oracle : Qubit -o Qubit
def main = invert (box Oracle)
