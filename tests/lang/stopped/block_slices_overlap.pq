def main = box[Qubit^4] (\qs -> do { swap (qs[:2], qs[1:3]); return qs })
