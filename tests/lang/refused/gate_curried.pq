def f (a : Qubit) (b : Qubit) = CNOT a b
