-- Teleportation: two classical bits and a shared Bell pair carry one qubit.

def entangled_pair = CNOT (H (init0 ()), init0 ())

-- Alice measures her qubit together with her half of the pair.
def alice q half =
  let (q, half) = CNOT (q, half) in
  (meas half, meas (H q))

-- Applies a gate if a bit is 1, and uses the bit up.
def correct fix b q =
  let (b, q) = apply (when fix, (b, q)) in
  discard_bit b; q

def teleport q =
  let (a, b) = entangled_pair in
  let (x, z) = alice q a in
  b |> correct (box X) x |> correct (box Z) z

def main = box teleport

check teleport : (X -> X) & (Z -> Z)
