def f (q : Qubit) = do { H q[0]; return q }
