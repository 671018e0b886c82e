def f qs = let [a, b] = qs in CNOT (a, b)
