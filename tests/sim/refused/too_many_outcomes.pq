def main = map H (init_register 40 0)
