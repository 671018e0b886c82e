def drop (q : Qubit) = let never = \() -> fail "no" in ()
