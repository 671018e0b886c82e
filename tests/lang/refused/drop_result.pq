def f q = let r = H q in ()
