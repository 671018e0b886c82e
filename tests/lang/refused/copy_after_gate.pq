def f q =
  let r = H q in
  CNOT (r, q)
