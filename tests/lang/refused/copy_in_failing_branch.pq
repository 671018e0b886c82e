def f b q = (if b then discard q; fail "no" else (), H q)
