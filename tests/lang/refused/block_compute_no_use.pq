def f q = do { compute { H q } Z q; return q }
