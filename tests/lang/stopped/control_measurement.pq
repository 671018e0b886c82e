def peek q = let (q, b) = measure q in discard_bit b; q
def main = control (box peek)
