check CNOT : X -> XX
