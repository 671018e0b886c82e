def main = let q = init0 () in size (box[Qubit] (\r -> CNOT (q, r)))
