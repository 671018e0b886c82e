stabilizer clean = Z
