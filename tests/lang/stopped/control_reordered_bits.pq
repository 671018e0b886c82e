def main = control (box[Bit * Bit] swap)
