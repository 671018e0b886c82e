def f q = let (q, b) = measure q in q
