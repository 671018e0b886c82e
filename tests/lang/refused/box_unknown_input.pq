def main = box id
