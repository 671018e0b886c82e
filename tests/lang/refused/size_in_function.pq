def f (g : Qubit^2 -o Qubit) qs = g qs
