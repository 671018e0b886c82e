def f q = do { compute { let t = init0 (); CNOT (q, t) } use { Z t } return (q, t) }
