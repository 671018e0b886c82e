def entangle a b = CNOT (a, b)
def f q = let g = entangle q in (g (init0 ()), g (init0 ()))
