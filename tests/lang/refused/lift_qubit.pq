def f q = lift (H q)
