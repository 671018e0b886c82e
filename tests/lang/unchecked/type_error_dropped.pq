def main = box[Qubit] (\q -> ())
