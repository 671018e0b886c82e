def share n = 12 / (n - 3)
def main = map share [5, 4, 3]
