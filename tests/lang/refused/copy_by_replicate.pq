def f (q : Qubit) = replicate 2 q
