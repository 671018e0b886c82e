def main = term1 (init0 ())
