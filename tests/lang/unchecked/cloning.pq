def main = let q = init0 () in CNOT (q, q)
