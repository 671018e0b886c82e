def f q = do { b <- measure q; control b { X q } return (q, b) }
