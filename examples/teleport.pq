-- Teleportation: two classical bits and a shared Bell pair carry one qubit.

def entangled_pair = CNOT (H (init0 ()), init0 ())

-- Alice measures her qubit together with her half of the pair.
def alice q half = do {
  CNOT (q, half);
  let x = meas half;
  H q;
  return (x, meas q)
}

-- Applies a circuit if a bit is 1, and uses the bit up.
def correct (fix : Circ(t, t)) b q = do {
  when b { fix q }
  discard_bit b;
  return q
}

def teleport q = do {
  let (a, b) = entangled_pair;
  let (x, z) = alice q a;
  correct (box X) x b;
  correct (box Z) z b;
  return b
}

def main = box teleport

check teleport : (X -> X) & (Z -> Z)
