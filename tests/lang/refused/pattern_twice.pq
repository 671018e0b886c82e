def f (q, q) = CNOT (q, q)
