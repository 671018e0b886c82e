def main = force 3
