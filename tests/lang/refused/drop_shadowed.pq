def f (q : Qubit) = let q = init0 () in q
