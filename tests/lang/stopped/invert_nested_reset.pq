def inner = box reset
def main = invert (repeat 5 (compose (box H) inner))
