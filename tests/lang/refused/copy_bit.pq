def f q = let b = meas q in (b, b)
