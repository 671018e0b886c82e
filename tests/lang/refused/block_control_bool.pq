def f (flag : Bool) q = do { control flag { X q } return q }
