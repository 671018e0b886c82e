def f p = case p of { (true, _) -> 0 | (_, left 0) -> 1 }
