def next (k : Nat) = k + 1
def f k (c : Qubit) = do { control c { next k } return (k, c) }
