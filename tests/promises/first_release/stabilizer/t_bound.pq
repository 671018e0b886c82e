-- A lower bound on T gates. A Clifford gate only permutes the terms of a type, and a T gate puts at most one more √2
-- under a coefficient. So the greatest power of √2 under any image bounds the T count of every circuit for the same
-- unitary that has no ancillas or measurement. `protoq infer` reads that power off the coefficients that it finds:
--   protoq infer examples/stabilizer/t_bound.pq -e "controlled_z 4"
-- For Z under k controls they have 2^(k - 1) beneath them, so the bound comes out as 2k - 2.

-- Z under k controls, on a list of k + 1 qubits.
def controlled_z k =
  if k == 0 then box[Qubit^1] (map Z)
  else
    let inner = control (controlled_z (k - 1)) in
    box[Qubit^(k + 1)] (\qs -> let (c, rest) = apply (inner, uncons qs) in c :: rest)

-- No denominator, and no T gate.
check controlled_z 1 : XI -> XZ

-- Halves: at least 2.
check controlled_z 2 : XII -> (XII + XIZ + XZI - XZZ) / 2

-- Quarters: at least 4.
check controlled_z 3 : XIII -> (3 * XIII + XIIZ + XIZI + XZII - XIZZ - XZIZ - XZZI + XZZZ) / 4

-- Eighths: at least 6.
check controlled_z 4 : X0 -> X0 - X @ (I - Z) @ (I - Z) @ (I - Z) @ (I - Z) / 8

def main = controlled_z 3
