check CNOT : X0 @ Z -> II
