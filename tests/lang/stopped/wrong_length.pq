def main = apply (box[Qubit^3] (map H), [init0 (), init0 ()])
