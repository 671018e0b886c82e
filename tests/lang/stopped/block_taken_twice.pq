def main = box[Qubit^3] (\qs -> do { for i in range 0 3 { CNOT (qs[i], qs[2 - i]) } return qs })
