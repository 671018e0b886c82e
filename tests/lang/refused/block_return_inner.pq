def f flag q = do { if flag { return q } return H q }
