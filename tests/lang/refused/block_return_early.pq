def f q = do { return q; H q }
