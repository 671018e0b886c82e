def main = repeat (10 ^ 12) (box T)
