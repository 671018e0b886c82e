def main = fst (init0 (), init0 ())
