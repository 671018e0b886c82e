def f q = H q; ()
