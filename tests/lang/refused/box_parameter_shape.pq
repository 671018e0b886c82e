def main = box[Nat] id
