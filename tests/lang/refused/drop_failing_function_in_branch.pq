def drop b (q : Qubit) = let never = \(v : Void) -> absurd v in if b then left q else right (never, q)
