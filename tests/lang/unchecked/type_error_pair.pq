def main = let (a, b) = init0 () in a
