def main = box (\(c, q) -> do { control c { reset q } return (c, q) })
