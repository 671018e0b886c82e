def main = box[Qubit * Qubit^2] (\(c, qs) -> do { control c { let qs = init0 () :: qs } return (c, qs) })
