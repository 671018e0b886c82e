def main = box[Qubit^3] (\qs -> do { for q in qs[1:] { CNOT (qs[1], q) } return qs })
