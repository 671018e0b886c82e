def f (x : a) = x + 1
