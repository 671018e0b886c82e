def f a b = H a b
