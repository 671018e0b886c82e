def f q r = meas q == meas r
