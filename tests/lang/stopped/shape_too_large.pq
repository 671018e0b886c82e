def main = box[Qubit^(10 ^ 12)] id
