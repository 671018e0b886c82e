def main = "no end
