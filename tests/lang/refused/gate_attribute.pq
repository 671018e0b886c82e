gate Idle : Qubit -o Qubit { duraton = 4 }
