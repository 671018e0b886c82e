stabilizer a = X & b
stabilizer b = Z | a
