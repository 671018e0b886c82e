def f q = do { let b = meas q; H q; return (q, b) }
