-- Safe disposal of an ancilla. `term0` asserts that a wire is back in |0⟩, and `clean` claims that every such
-- assertion is true.

-- Puts a phase of i on two qubits when they differ, by way of their parity.
def phase_parity (a, b) =
  let (a, parity) = CNOT (a, init0 ()) in
  let (b, parity) = CNOT (b, parity) in
  let (b, parity) = CNOT (b, S parity) in
  let (a, parity) = CNOT (a, parity) in
  term0 parity; (a, b)

check phase_parity : clean

-- A clean ancilla leaves no trace, so the circuit can equal one that has none.
check phase_parity ~ \(a, b) -> CZ (S a, S b)

-- With one step of the uncomputation left out, the ancilla still holds b. It is safe to end only where b is 0, and
-- `check hasty : clean` is refuted.
def hasty (a, b) =
  let (a, parity) = CNOT (a, init0 ()) in
  let (b, parity) = CNOT (b, parity) in
  let (a, parity) = CNOT (a, S parity) in
  term0 parity; (a, b)

check hasty : IZ -> clean

-- Toffolis too: X under three controls, with the conjunction of two of them held in an ancilla.
def triple (a, b, c, target) =
  let (a, b, both) = CCX (a, b, init0 ()) in
  let (both, c, target) = CCX (both, c, target) in
  let (a, b, both) = CCX (a, b, both) in
  term0 both; (a, b, c, target)

check triple : clean
check triple ~ control (box CCX)

def main = box phase_parity
