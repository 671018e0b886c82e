def main = box[Qubit^3] (\qs -> do { control qs[1] { for i in range 0 3 { X qs[i] } } return qs })
