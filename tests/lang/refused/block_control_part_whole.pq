def f qs = do { control qs[0] { map H qs } return qs }
