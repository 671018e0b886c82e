def f qs = do { for q in qs { CNOT (qs[0], q) } return qs }
