def main =
  let (q, ancilla) = CNOT (RY 1.0 (init0 ()), init0 ()) in
  term0 ancilla; q
