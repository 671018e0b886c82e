def f q = do { H q }
