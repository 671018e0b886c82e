def f = let p = (1, init0 ()) in (p, p)
