gate Oracle : Qubit -o Qubit

def main = box (\q -> Oracle (H q))
