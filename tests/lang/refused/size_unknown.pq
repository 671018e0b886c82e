def f qs : Qubit^n = qs
