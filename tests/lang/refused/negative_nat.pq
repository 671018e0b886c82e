def main : Nat = -1
