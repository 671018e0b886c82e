check CNOT : (X + ZZ) / sqrt(2) -> XX
