def f q = do { measure q; return q }
