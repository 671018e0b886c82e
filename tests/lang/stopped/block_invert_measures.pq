def main = box (\q -> do { invert { H q; reset q } return q })
