def f (q : Qubit) : Bit = H q
