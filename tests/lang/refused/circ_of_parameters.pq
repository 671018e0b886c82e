def f (c : Circ(Nat, Qubit)) = c
