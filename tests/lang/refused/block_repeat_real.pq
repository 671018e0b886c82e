def f q = do { repeat 1.5 { H q } return q }
