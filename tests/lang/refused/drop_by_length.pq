def main = length [init0 ()]
