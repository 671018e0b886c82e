def f (a, b) = do { let x = meas a; if x { X b } return b }
