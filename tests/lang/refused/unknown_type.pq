def f (q : Qbit) = q
