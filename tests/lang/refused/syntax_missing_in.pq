def f q =
  let r = H q
  X r

def main = box f
