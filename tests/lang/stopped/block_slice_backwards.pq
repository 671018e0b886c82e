def main = box[Qubit^3] (\qs -> do { map H qs[2:1]; return qs })
