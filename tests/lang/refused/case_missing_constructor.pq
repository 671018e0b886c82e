data Pauli = I | PX | PY | PZ
def f p = case p of { I -> 0 | PX -> 1 | PZ -> 1 }
