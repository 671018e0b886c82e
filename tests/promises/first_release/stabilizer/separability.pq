-- Separability of one qubit and of a group. `protoq infer` finds the groups:
--   protoq infer examples/stabilizer/separability.pq --from "ZIII & IZII & IIZI & IIIZ"

-- A CNOT entangles nothing when its control is in a basis state, or when its target is in |+⟩.
check CNOT : (-ZI -> separable(0)) & (IX -> separable(1))

-- Entangles three qubits, then takes the first out again.
def come_and_go (a, b, c) =
  let (a, b) = CNOT (H a, b) in
  let (b, c) = CNOT (b, c) in
  let (b, a) = CNOT (b, a) in
  (a, b, c)

-- One qubit is separable when a type speaks of it alone.
check come_and_go : ZII & IZI & IIZ -> Z @ (XX & ZZ)
check come_and_go : ZII & IZI & IIZ -> separable(0)

-- Two interleaved pairs. The T gate takes the second out of the stabilizer states, and separability is still decided.
def pairs (a, b, c, d) =
  let (a, c) = CNOT (H a, c) in
  let (b, d) = CNOT (T (H b), d) in
  (a, b, c, d)

stabilizer zeros = ZIII & IZII & IIZI & IIIZ

-- A group of k qubits is separable when k independent types speak of it alone. No single wire here is.
check pairs : zeros -> XIXI & ZIZI & IZIZ & (IXIX + IXIY) / sqrt(2)
check pairs : zeros -> separable(0, 2) & separable(1, 3)

-- Measuring one half of a Bell pair leaves the other in a pure state, whichever outcome comes.
check (\(a, b : Qubit) -> (meas a, b)) : XX & ZZ -> separable(1)

def main = box pairs
