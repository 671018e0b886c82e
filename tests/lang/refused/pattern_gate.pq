def f H = 0
