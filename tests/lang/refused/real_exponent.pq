def main = 2 ^ 0.5
