def main = invert (box (\() -> X (init0 ())))
