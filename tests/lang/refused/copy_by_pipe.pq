def f q = q |> \r -> CNOT (r, q)
