def f q = do { control (init0 ()) { X q } return q }
