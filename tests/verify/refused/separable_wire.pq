check CNOT : ZI -> separable(2)
