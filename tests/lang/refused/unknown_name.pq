def rotate q = H q
def main = box rotat
