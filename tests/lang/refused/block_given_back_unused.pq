def f (c : Bool) q = do { invert { if c { discard q; fail "no" } let q = init0 () } return q }
