def f g (q : Qubit) = do { for i in range 0 3 { g q } return q }
