def f (n : Nat) q = RZ n q
