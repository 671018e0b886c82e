-- Phase estimation, and the order finding at the heart of Shor's algorithm.

import arith
import qft

-- Appends phase estimation of the circuit u on a state, and gives a new register of that many qubits with the state.
-- Where u multiplies the state by e^(2πiφ), the register holds about φ·2^bits, most significant wire first.
def estimate_phase bits u state =
  let (estimate, state) = _kick_back u 1 bits [] state in
  (apply (inverse_qft bits, estimate), state)

check box (estimate_phase 2 (box S)) : -Z -> ZII & -IZI & -IIZ      -- S turns |1⟩ by a quarter, which is 0.01 in binary

def _kick_back u power bits done state =
  if bits == 0 then (done, state)
  else
    let (q, state) = apply (control (repeat power u), (H (init0 ()), state)) in
    _kick_back u (2 * power) (bits - 1) (q :: done) state

-- Order finding for a modulo an odd m coprime to it, from `Unit` to 2n bits, where m has n bits.
-- Read as a number, they are about 2^(2n)·s/r, for the order r and a random s below it.
def order_finding a m =
  let n = _bit_length m in
  let powers = modexp n a m in
  box (\() ->
    let (xs, ys) = apply (powers, (map H (init_register (2 * n) 0), init_register n 1)) in
    discard_all ys;
    map meas (apply (inverse_qft (2 * n), xs)))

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
