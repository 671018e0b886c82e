def f q = do { meas q }
