def f c qs = let step q = (discard c; H q) in map step qs
