def f q = do { compute { let t = init0 (); CNOT (q, t) } use { term0 t } return q }
