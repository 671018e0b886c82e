check CNOT : separable(0) -> separable(0)
