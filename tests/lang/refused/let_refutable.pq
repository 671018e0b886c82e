def f qs = let a :: rest = qs in H a :: rest
