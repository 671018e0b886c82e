import qft
def main = _transform
