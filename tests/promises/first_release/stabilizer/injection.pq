-- Gate injection: a magic state, a CNOT and a measurement stand in for a rotation about Z.

-- Consumes the magic state m. The data qubit is the control, and is rotated one way or the other as the bit tells.
def consume (m, q) = let (q, m) = CNOT (q, m) in (meas m, q)

-- Outcome 1 has turned the wrong way, which twice the rotation puts right.
def inject fix (m, q) =
  let (outcome, q) = apply (when fix, consume (m, q)) in
  discard_bit outcome; q

stabilizer magic = (X + Y) / sqrt(2)

check consume : magic @ I & IX -> (ZI & I @ magic) | (-ZI & (IX - IY) / sqrt(2))

-- For T the correction is the Clifford gate S. These proofs are exact.
check inject (box S) : (magic @ I & IX -> magic) & (magic @ I & IZ -> Z)
check (\q -> inject (box S) (T (H (init0 ())), q)) ~ T

-- The same for another angle, which is proved to within 1e-9.
stabilizer tilted = cos(0.4) * X + sin(0.4) * Y

check inject (box (RZ 0.8)) : (tilted @ I & IX -> tilted) & (tilted @ I & IZ -> Z)
check (\q -> inject (box (RZ 0.8)) (RZ 0.4 (H (init0 ())), q)) ~ RZ 0.4

def main = box (inject (box S))
