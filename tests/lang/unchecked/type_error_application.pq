def main = 3 4
