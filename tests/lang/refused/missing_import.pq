def main = size (qft 3)
