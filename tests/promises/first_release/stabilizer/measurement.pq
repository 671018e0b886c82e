-- Types after measurement. On a `Bit`, Z means 0 and -Z means 1, and a union on the right of an arrow says that each
-- sequence of outcomes ends in one of its parts.

import codes

-- A basis state gives a certain outcome, and |+⟩ gives either.
check meas : (Z -> Z) & (-Z -> -Z) & (X -> Z | -Z)

-- Measuring half of a Bell pair tells the state of the other half.
def measure_first (a, b : Qubit) = (meas a, b)

check measure_first : XX & ZZ -> (ZI & IZ) | (-ZI & -IZ)

-- Measuring one qubit of a GHZ state in the X basis leaves a Bell pair, whose sign the bit gives.
def shrink (a, b : Qubit, c : Qubit) = (meas (H a), b, c)

check shrink : XXX & ZZI & IZZ -> IZZ & (ZII & IXX | -ZII & -IXX)

-- Bit logic: a round of the repetition code, then X on the qubit that the two bits point to.
def flip_if_both (s, t, q) =
  let (s, s') = bit_copy s in
  let (t, t') = bit_copy t in
  let (both, q) = apply (when (box X), (bit_and (s', t'), q)) in
  discard_bit both; (s, t, q)

def correct qs =
  case apply (repetition_round 3, qs) of {
    ([a, b, c], [s, t]) ->
      let (s, t, b) = flip_if_both (s, t, b) in
      let (s, not_t, a) = flip_if_both (s, bit_not t, a) in
      let (not_s, t, c) = flip_if_both (bit_not s, bit_not not_t, c) in
      discard_bit not_s; discard_bit t; [a, b, c]
  | other -> fail "three qubits give two bits"
  }

def main = box[Qubit^3] correct

-- Every input ends in the code space. On the left of an arrow a union lists cases: here, 000 with at most one flip.
stabilizer nearly_zero = ZII & IZI | ZII & IIZ | IZI & IIZ

check main : ZZI & IZZ
check main : (nearly_zero -> ZII & IZI & IIZ) & (XXX -> XXX)
