def f qs = let step q = T (H q) in map step qs
