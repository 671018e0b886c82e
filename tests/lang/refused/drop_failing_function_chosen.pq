def f c q = let g = if c then \(x : Nat) -> fail "no" else (discard q; \x -> x + 1) in ()
