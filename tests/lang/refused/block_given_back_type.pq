def f q = do { repeat 2 { let q = meas q } return q }
