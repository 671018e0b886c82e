def main = let q = init0 () in (H q, X q)
