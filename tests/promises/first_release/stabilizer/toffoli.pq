-- The Toffoli gate from seven T gates. Since 4abc = a + b + c - (a⊕b) - (a⊕c) - (b⊕c) + (a⊕b⊕c), a T or a Tdg on each
-- of those seven parities gives the phase (-1)^abc, and Hadamards on the target turn that into a flip.

def seven_t (a, b, c) =
  let (a, b, c) = (T a, T b, T (H c)) in
  let (a, c) = CNOT (a, c) in          -- c holds a⊕c
  let (b, c) = CNOT (b, Tdg c) in      -- a⊕b⊕c
  let (a, c) = CNOT (a, T c) in        -- b⊕c
  let (b, c) = CNOT (b, Tdg c) in      -- c again
  let (a, b) = CNOT (a, b) in          -- b holds a⊕b
  let (a, b) = CNOT (a, Tdg b) in
  (a, b, H c)

-- `~` is equality up to a global phase. It is exact here, as for every Clifford+T circuit.
check seven_t ~ CCX

check seven_t : IIZ -> (IIZ + IZZ + ZIZ - ZZZ) / 2
check seven_t : -ZII & -IZI & IIZ -> -IIZ

def main = box seven_t
