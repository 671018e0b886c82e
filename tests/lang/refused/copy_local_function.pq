def f a b c = let step q = CNOT (c, q) in (step a, step b)
