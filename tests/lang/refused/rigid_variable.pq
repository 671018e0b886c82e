def f (x : a) : a = H x
