def observe q =
  meas (H q)

def main = invert (box observe)
