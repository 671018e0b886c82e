def f (q : Qubit) = if q then 1 else 0
