def f (q : Qubit) = lift (fail "later")
