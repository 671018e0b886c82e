gate Tune : Real -o Qubit
