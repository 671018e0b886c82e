def main = box (\(qs : Qubit^n) -> qs)
