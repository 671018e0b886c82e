def f qs = do { H qs[-1]; return qs }
