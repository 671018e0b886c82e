def f c qs = map (\q -> CNOT (c, q)) qs
