def f xs = case xs of { [] -> 0 | [x] -> x }
