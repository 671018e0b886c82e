-- Transversal gates of the Steane code: one gate on each of the seven qubits is a gate on the encoded qubit.

import codes

-- Logical Y is i·X·Z, which on seven qubits is minus the string of Ys.
stabilizer steane_i = steane & i * XXXXXXX * ZZZZZZZ

def everywhere (each : !(Qubit -o Qubit)) = box[Qubit^7] (map each)

check everywhere H : (steane_zero -> steane_plus) & (steane_plus -> steane_zero)

-- The logical S is Sdg on every qubit, and S on every qubit is the logical Sdg.
check everywhere Sdg : (steane_plus -> steane_i) & (steane_zero -> steane_zero)
check everywhere S : (steane_plus -> steane & YYYYYYY) & (steane_i -> steane_plus)

-- `@` puts the types of two blocks side by side.
def blockwise_cnot = box[Qubit^7 * Qubit^7] (\(controls, targets) -> unzip (map CNOT (zip controls targets)))

check blockwise_cnot :
    (steane_plus @ steane -> steane @ steane & XXXXXXX @ XXXXXXX)
  & (steane_zero @ steane -> steane_zero @ steane)
  & (steane @ steane_plus -> steane @ steane_plus)
  & (steane @ steane_zero -> steane @ steane & ZZZZZZZ @ ZZZZZZZ)

-- The same fact as an equation: encoding and then the transversal gate is the gate and then encoding.
check compose (tensor steane_encoder steane_encoder) blockwise_cnot
    ~ compose (box CNOT) (tensor steane_encoder steane_encoder)

-- T is not transversal. It keeps the Z stabilizers, but `check everywhere T : steane -> steane` is refuted.
check everywhere T : steane -> IIIZZZZ & IZZIIZZ & ZIZIZIZ

def main = everywhere H
