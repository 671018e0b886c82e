def f q : Qubit = do { H q }
