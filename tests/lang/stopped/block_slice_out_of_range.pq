def main = box[Qubit^3] (\qs -> do { map H qs[1:4]; return qs })
