def f (qs : List Qubit) = do { let b = meas qs[0]; return (qs, b) }
