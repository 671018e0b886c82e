def f flag q = do { if flag { discard q } else { discard q } }
