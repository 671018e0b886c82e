def f q = do { CNOT (q, init0 ()); return q }
