def main = box (\q -> do { let angles = [0.1, 0.2]; for i in range 0 3 { RZ angles[i] q } return q })
