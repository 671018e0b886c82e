def f q = do { b <- H q; return q }
