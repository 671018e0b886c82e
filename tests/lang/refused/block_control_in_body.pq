def f (c, q) = do { control c { CNOT (c, q) } return (c, q) }
