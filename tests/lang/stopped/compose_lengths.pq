def main = compose (box[Qubit^2] id) (box[Qubit^3] id)
