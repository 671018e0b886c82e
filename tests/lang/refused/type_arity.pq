def f (xs : List) = xs
