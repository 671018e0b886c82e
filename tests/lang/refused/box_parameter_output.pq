def main = box[Qubit] (\q -> discard q; 3)
