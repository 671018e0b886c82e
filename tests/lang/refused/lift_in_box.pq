def f c = box (\q -> CNOT (c, q))
