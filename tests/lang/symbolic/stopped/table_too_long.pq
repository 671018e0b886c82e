import oracles
def main = lookup 2 4 [1, 2, 3, 4, 5]
