-- Phase estimation reads off the eigenvalue e^(2πiφ) that a phase gate has on |1⟩.
--
--   protoq sim examples/phase_estimation.pq
--   protoq sim examples/phase_estimation.pq -e "estimate 5 (1 / 3)" -o out.svg

import phase

def turn fraction = box (P (2 * pi * fraction))

def estimate bits fraction = box (\() -> do {
  let (register, q) = estimate_phase bits (turn fraction) (init1 ());
  term1 q;
  return map meas register
})

-- 5/16 is 0.0101 in binary, which four bits hold exactly.
def main = estimate 4 (5 / 16)
