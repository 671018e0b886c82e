def main = size H
