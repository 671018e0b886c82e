def main = box Cnot
