def main = 2 ^ 2 ^ 100
