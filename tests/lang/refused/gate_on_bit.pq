def f q = H (meas q)
