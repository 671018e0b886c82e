def f q = CNOT (H q, init0 ()
def main = box f
