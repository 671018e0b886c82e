def f q = do { for i in range 0 3 { let b = meas q; discard_bit b } }
