import oracles
def main = lookup 2 3 [1, 2, 8, 4]
