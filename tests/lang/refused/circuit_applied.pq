def main = box H (init0 ())
