def f (qs : List Qubit) = case qs of { [] -> [] | q :: rest -> append qs (q :: rest) }
