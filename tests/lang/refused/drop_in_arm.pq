def f n q =
  case n of {
    0 -> H q
  | 1 -> init1 ()
  | _ -> q
  }
