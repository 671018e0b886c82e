def main = H (meas (init0 ()))
