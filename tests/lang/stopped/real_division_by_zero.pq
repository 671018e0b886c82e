def main = pi % 0
