def main = zip [1, 2] [true]
