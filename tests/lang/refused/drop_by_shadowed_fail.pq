def fail reason = ()
def f (q : Qubit) = fail "not the real one"
