def f q = do { invert { let a = init0 (); CNOT (q, a) } return q }
