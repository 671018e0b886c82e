def main = box[Qubit] (\q -> (q, q))
