check CNOT : X0Z1 -> II
