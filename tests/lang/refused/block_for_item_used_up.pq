def f qs = do { for q in qs { term0 q } }
