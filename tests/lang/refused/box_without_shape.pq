def main = box (map H)
