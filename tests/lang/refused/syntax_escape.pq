def main = "a\qb"
