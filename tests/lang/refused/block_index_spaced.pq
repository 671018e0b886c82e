def f qs = do { H qs [0]; return qs }
