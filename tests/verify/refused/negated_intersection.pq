check CNOT : -(XX & ZZ) -> II
