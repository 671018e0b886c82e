def main = box (RZ (2.0 ^ 5000))
