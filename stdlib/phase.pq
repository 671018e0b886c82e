-- Phase estimation, and the order finding at the heart of Shor's algorithm.

import arith
import qft

-- Appends phase estimation of the circuit u on a state, and gives a new register of that many qubits with the state.
-- Where u multiplies the state by e^(2πiφ), the register holds about φ·2^bits, most significant wire first.
def estimate_phase bits u state = do {
  let estimate = [];
  for k in range 0 bits {
    let q = H (init0 ());
    control (repeat (2 ^ k) u) (q, state);
    let estimate = q :: estimate
  }
  inverse_qft bits estimate;
  return (estimate, state)
}

check box (estimate_phase 2 (box S)) : -Z -> ZII & -IZI & -IIZ      -- S turns |1⟩ by a quarter, which is 0.01 in binary

-- Order finding for a modulo an odd m coprime to it, from `Unit` to 2n bits, where m has n bits.
-- Read as a number, they are about 2^(2n)·s/r, for the order r and a random s below it.
def order_finding a m =
  let n = _bit_length m in
  let powers = modexp n a m in
  box (\() -> do {
    let x = map H (init_register (2 * n) 0);
    let y = init_register n 1;
    powers (x, y);
    discard_all y;
    inverse_qft (2 * n) x;
    return map meas x
  })

-- The order that an outcome of `order_finding a m` suggests, by continued fractions.
-- A good outcome gives a divisor of the true order, so test that a to that power is 1 modulo m.
def order_from m outcome =
  let scale = 4 ^ _bit_length m in
  if outcome >= scale then fail "the outcome has more bits than order finding gives for this modulus"
  else _denominator m scale outcome 0 1

-- The last denominator below m among the convergents, of which `before` and `last` are the latest two.
def _denominator m above below before last =
  if below == 0 then last
  else
    let next = above / below * last + before in
    if next >= m then last else _denominator m below (above % below) last next

def _bit_length (m : Nat) : Nat = if m == 0 then 0 else 1 + _bit_length (m / 2)
