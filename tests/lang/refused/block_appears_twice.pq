def f q = do { CNOT (q, q); return q }
