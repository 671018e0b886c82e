def f (a, b) = do { H a; when a { X b } return (a, b) }
