def main = [init0 (), meas (init0 ())]
