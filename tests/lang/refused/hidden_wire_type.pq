wire Qubit
def main = box[Qubit] H
