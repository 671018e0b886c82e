def bell (a, b) = CNOT (H a, b)
def main = box bell
check bell : ZI & IZ -> XX & ZZ
