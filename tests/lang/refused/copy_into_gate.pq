def main q = CNOT (q, q)
