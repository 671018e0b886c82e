def f q = do { (box CNOT) (q, init0 ()); return q }
