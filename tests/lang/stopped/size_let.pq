def f qs = let [a, b] = qs in CNOT (a, b)
def main = box[Qubit^3] (\qs -> f qs)
