def main = box (\(b, q) -> if b then X q else q)
