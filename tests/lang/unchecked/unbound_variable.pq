def main = H q
