def main = with_computed (box meas) (box bit_not)
