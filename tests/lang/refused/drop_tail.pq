def first (qs : List Qubit) = case qs of { [] -> init0 () | q :: rest -> q }
