def f gate = gate
