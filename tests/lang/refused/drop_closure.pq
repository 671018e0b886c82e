def f q = let g = \() -> H q in ()
