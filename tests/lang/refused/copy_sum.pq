def f (x : Nat + Qubit) = (x, x)
