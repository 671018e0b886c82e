def f q =
  let g = \r -> CNOT (q, r) in
  (g (init0 ()), g (init0 ()))
