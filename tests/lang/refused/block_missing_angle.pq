def f q = do { RZ q; return q }
