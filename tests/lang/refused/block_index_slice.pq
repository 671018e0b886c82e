def f qs = do { H qs[1:][0]; return qs }
