def main = box (\q -> do { compute { b <- measure q } use { when b { X q } } return q })
