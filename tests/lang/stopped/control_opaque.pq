gate Oracle : Qubit -o Qubit
def main = control (box Oracle)
