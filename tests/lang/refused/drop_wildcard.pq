def f (a, b) = let (_, b) = CNOT (a, b) in b
