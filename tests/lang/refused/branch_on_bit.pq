def f q r = if meas q then X r else r
