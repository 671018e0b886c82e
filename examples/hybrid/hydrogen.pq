-- The ansatz for H₂ on two qubits: cos(t/2) |10⟩ - sin(t/2) |01⟩. At t = 0 it is the Hartree-Fock state.
def excitation t (a, b) = do {
  RY (-t) b; X a; CNOT (b, a);
  return (a, b)
}

def main = box (excitation 0.2)
