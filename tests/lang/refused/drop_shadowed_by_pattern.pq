def f (q : Qubit) qs = case qs of { [] -> [q] | q :: rest -> q :: rest }
