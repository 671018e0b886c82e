def f q = do { b <- measure (H q); return b }
