def g (qs, q) = (qs, H q)
def f qs = do { g (qs, qs[0]); return qs }
