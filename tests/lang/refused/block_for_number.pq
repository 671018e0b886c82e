def f (n : Nat) q = do { for i in n { H q } return q }
