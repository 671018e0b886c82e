def main = repeat 2 (box[Qubit^1] (\qs -> init0 () :: qs))
