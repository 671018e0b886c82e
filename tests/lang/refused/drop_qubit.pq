def f (q : Qubit) = ()
