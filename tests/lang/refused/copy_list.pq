def f (qs : List Qubit) = append qs qs
