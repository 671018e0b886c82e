-- Reversible arithmetic in X, CNOT and Toffoli gates. A register holds a number with its first wire most significant,
-- and every ancilla ends clean. Addition is the ripple-carry circuit of Cuccaro, Draper, Kutin and Moulton.

-- On `Qubit^n * Qubit^n`: (a, b) to (a, a + b mod 2^n).
def adder n = box[Qubit^n * Qubit^n] (\(a, b) -> _turn (_add (_turn (a, b))))

-- The map of `adder n` with an ancilla for each carry (Gidney, 2018), which `minimize_t` brings to 4n - 4 T gates.
def carry_adder n = box[Qubit^n * Qubit^n] (\(xs, ys) -> _turn (_add_with_carries (_turn (xs, ys))))

-- On `Qubit^n * Qubit^n`: (a, b) to (a, b - a mod 2^n).
def subtractor n = invert (adder n)

-- On `Qubit^n * Qubit^n * Qubit`: (a, b, t) with t flipped if a < b.
def comparator n =
  box[Qubit^n * Qubit^n * Qubit] (\(xs, ys, t) ->
    let (((), t), xs, ys) = _compare (lift _flag) ((), t) (reverse xs) (reverse ys) in
    (reverse xs, reverse ys, t))

-- On `Qubit^n * Qubit^n * Qubit^n`: (a, b, c) to (a, b, c + a·b mod 2^n).
def multiplier n =
  box[Qubit^n * Qubit^n * Qubit^n] (\(xs, ys, zs) ->
    let (xs, ys, zs) = _add_product n (reverse xs) (reverse ys) (reverse zs) in
    (reverse xs, reverse ys, reverse zs))

-- On `Qubit^n * Qubit^n`: (a, b) to (a, a + b mod m), for a and b below m, and 0 < m < 2^n.
def modadd n m =
  _require_fit n m;
  box[Qubit^n * Qubit^n] (\(xs, ys) ->
    let ((), pair) = _add_modulo (lift _flag) (lift _sum) n m () (_turn (xs, ys)) in _turn pair)

-- On `Qubit^n`: y to y·a mod m, for y < m < 2^n and odd m coprime to a.
def modmul n a m =
  let inverse = _inverse n a m in
  let product = _product n m in
  box[Qubit^n] (\ys ->
    let (ks, ys, zs) = apply (product, (_constant n (a % m), reverse ys, _constant n 0)) in
    _release (a % m) ks;
    let (ks, zs, ys) = apply (invert product, (_constant n inverse, zs, ys)) in
    _release inverse ks; _release 0 ys; reverse zs)

-- On `Qubit^(2*n) * Qubit^n`: (x, y) to (x, y·a^x mod m), for y < m < 2^n and odd m coprime to a.
-- It is 6n + 2 wires wide and has about 52n³ Toffoli gates, nearly all in one shared subcircuit.
def modexp n a m =
  let inverse = _inverse n a m in
  let product = _product n m in
  box[Qubit^(2 * n) * Qubit^n] (\(xs, ys) ->
    let (xs, ks, ys, zs) =
      _powers (product, invert product) n m (a % m) inverse (reverse xs) [] (_constant n 1, reverse ys, _constant n 0) in
    _release 1 ks; _release 0 zs; (xs, reverse ys))

{- Below, registers come least significant wire first, which is the way that a carry travels. -}

def _turn (xs, ys) = (reverse xs, reverse ys)

def _constant n value = reverse (init_register n value)

def _release value qs = term_register value (reverse qs)

-- On `Qubit * Qubit^n`: takes the register from u to v if the control is 1. `_powers` makes 6n of these on one list,
-- and they stay quick only while that list is passed from `apply` to `apply` as it is.
def _change n u v = _at_differences n u v _load_constant

def _load_constant = box (\(control, register) -> CNOT (control, register))

-- Adds a number to a register bit by bit, without carries, if the control is 1.
def _load_if control value qs =
  case qs of {
    [] -> (control, [])
  | q :: rest ->
      let (control, q) = if value % 2 == 1 then CNOT (control, q) else (control, q) in
      let (control, rest) = _load_if control (value / 2) rest in
      (control, q :: rest)
  }

{- Ripple carry. Every carry of xs + ys is computed in place, `top` sees the last, and `down` undoes them one by one,
   with or without leaving the sum in ys. Both thread a state: a guard, which is a control or `()`, and a flag. -}

def _ripple top down state xs ys =
  let (state, carry, xs, ys) = _carries top down state (init0 ()) xs ys in
  term0 carry; (state, xs, ys)

def _carries (top : !(s * Qubit -o s * Qubit)) (down : !(s * Qubit * Qubit * Qubit -o s * Qubit * Qubit * Qubit))
             state c xs ys =
  case (xs, ys) of {
    (x :: xs, y :: ys) ->
      let (x, y) = CNOT (x, y) in
      let (x, c) = CNOT (x, c) in
      let (c, y, x) = CCX (c, y, x) in
      let (state, x, xs, ys) = _carries top down state x xs ys in
      let (state, c, y, x) = down (state, CCX (c, y, x)) in
      (state, c, x :: xs, y :: ys)
  | (xs, ys) -> let (state, c) = top (state, c) in (state, c, xs, ys)
  }

def _restore (state, c, y, x) =
  let (x, c) = CNOT (x, c) in let (x, y) = CNOT (x, y) in (state, c, y, x)

def _sum (state, c, y, x) =
  let (x, c) = CNOT (x, c) in let (c, y) = CNOT (c, y) in (state, c, y, x)

def _sum_if ((control, flag), c, y, x) =
  let (control, c, y) = CCX (control, c, y) in _restore ((control, flag), c, y, x)

def _flag ((guard, flag), carry) = let (carry, flag) = CNOT (carry, flag) in ((guard, flag), carry)

def _flag_if ((control, flag), carry) =
  let (control, carry, flag) = CCX (control, carry, flag) in ((control, flag), carry)

def _add (xs, ys) = let ((), xs, ys) = _ripple (lift id) (lift _sum) () xs ys in (xs, ys)

-- The complement of x, plus y, carries exactly when x < y.
def _compare top state xs ys =
  let (state, xs, ys) = _ripple top (lift _restore) state (map X xs) ys in (state, map X xs, ys)

-- Each bit of x adds y one place higher, so one wire fewer of y and of z takes part.
def _add_product n xs ys zs =
  case xs of {
    [] -> ([], ys, zs)
  | x :: xs ->
      let (low, high) = split_at n ys in
      let ((x, ()), low, zs) = _ripple (lift id) (lift _sum_if) (x, ()) low zs in
      let (z, zs) = uncons zs in
      let (xs, ys, zs) = _add_product (n - 1) xs (append low high) zs in
      (x :: xs, ys, z :: zs)
  }

{- A wire for each carry. It starts as one AND and ends as the same AND undone. The lowest place has no carry in, and
   the highest none out. -}

def _add_with_carries (xs, ys) =
  case (xs, ys) of {
    (x :: [], y :: []) -> let (x, y) = CNOT (x, y) in ([x], [y])
  | (x :: xs, y :: ys) ->
      let (x, y, carry) = CCX (x, y, init0 ()) in
      let (carry, xs, ys) = _add_carry carry xs ys in
      let (x, y, carry) = CCX (x, y, carry) in
      let (x, y) = CNOT (x, y) in
      term0 carry; (x :: xs, y :: ys)
  | (xs, ys) -> (xs, ys)
  }

def _add_carry c xs ys =
  case (xs, ys) of {
    (x :: [], y :: []) -> let (c, y) = CNOT (c, y) in let (x, y) = CNOT (x, y) in (c, [x], [y])
  | (x :: xs, y :: ys) ->
      let (c, x) = CNOT (c, x) in
      let (c, y) = CNOT (c, y) in
      let (x, y, carry) = CCX (x, y, init0 ()) in
      let (c, carry) = CNOT (c, carry) in
      let (carry, xs, ys) = _add_carry carry xs ys in
      let (c, carry) = CNOT (c, carry) in
      let (x, y, carry) = CCX (x, y, carry) in
      let (c, x) = CNOT (c, x) in
      let (x, y) = CNOT (x, y) in
      term0 carry; (c, x :: xs, y :: ys)
  | (xs, ys) -> (c, xs, ys)
  }

{- Modular arithmetic. -}

def _require_fit n m =
  if m == 0 || m >= 2 ^ n then fail "the modulus must be at least 1 and below 2^n, where n is the register's length"
  else ()

def _inverse n a m =
  _require_fit n m;
  if m % 2 == 0 then fail "the modulus must be odd" else _euclid m m 0 (a % m) 1

-- Throughout, r is s·a and next_r is next_s·a, modulo m.
def _euclid m r s next_r next_s =
  if next_r > 0 then _euclid m next_r next_s (r % next_r) ((s + m - r / next_r * next_s % m) % m)
  else if r == 1 then s
  else fail "the multiplier must be coprime to the modulus"

-- From a number below 2m, whose top bit is `flag`, to its remainder and whether it was below m.
def _reduce n m flag ys =
  let (((), flag), ks, ys) = _ripple (lift _flag) (lift _sum) ((), flag) (_constant n (2 ^ n - m)) ys in
  _release (2 ^ n - m) ks;
  let (flag, ks) = _load_if (X flag) m (_constant n 0) in
  let (ks, ys) = _add (ks, ys) in
  let (flag, ks) = _load_if flag m ks in
  _release 0 ks; (flag, ys)

-- The sum wrapped round exactly when the result is below x, so a comparison clears the flag.
def _add_modulo top down n m guard (xs, ys) =
  let ((guard, flag), xs, ys) = _ripple top down (guard, init0 ()) xs ys in
  let (flag, ys) = _reduce n m flag ys in
  let ((guard, flag), ys, xs) = _compare top (guard, flag) ys xs in
  term1 flag; (guard, xs, ys)

-- With m odd, the double wrapped round exactly when the result is odd.
def _double n m ys =
  let (top, rest) = uncons (reverse ys) in
  let (flag, ys) = _reduce n m top (init0 () :: reverse rest) in
  let (low, rest) = uncons ys in
  let (low, flag) = CNOT (low, flag) in
  term1 flag; low :: rest

-- Horner's rule takes (k, y, 0) to (k, y, k·y mod m). Each step reads the top bit of y and moves it to the bottom.
-- As k is a register and not a constant, one circuit serves every multiplication.
def _product n m = repeat n (_horner_step n m)

def _horner_step n m =
  box[Qubit^n * Qubit^n * Qubit^n] (\(ks, ys, zs) ->
    let (top, rest) = uncons (reverse ys) in
    let (top, ks, zs) = _add_modulo (lift _flag_if) (lift _sum_if) n m top (ks, _double n m zs) in
    (ks, top :: reverse rest, zs))

-- Each bit of the exponent chooses between multiplying by 1 and by c. The product lands in zs, and dividing it by the
-- same factor clears ys. Once c is 1, so is every later square.
def _powers (multiply, divide) n m c inverse xs done (ks, ys, zs) =
  case xs of {
    [] -> (done, ks, ys, zs)
  | x :: xs ->
      if c <= 1 then (append (reverse xs) (x :: done), ks, ys, zs)
      else
        let (x, ks) = apply (_change n 1 c, (x, ks)) in
        let (ks, ys, zs) = apply (multiply, (ks, ys, zs)) in
        let (x, ks) = apply (_change n c inverse, (x, ks)) in
        let (ks, ys, zs) = apply (divide, (ks, zs, ys)) in
        let (x, ks) = apply (_change n inverse 1, (x, ks)) in
        _powers (multiply, divide) n m (c * c % m) (inverse * inverse % m) xs (x :: done) (ks, ys, zs)
  }

{- An import stops here. The rest is the contract of each circuit, for `protoq check`. -}

import oracles

def _two = pair (nat 5) (nat 5)
def _three last = pair (nat 4) (pair (nat 4) last)
def _power = pair (nat 6) (nat 3)

check adder 5 |= maps _two _two (\(a, b) -> (a, a + b))
check carry_adder 5 |= maps _two _two (\(a, b) -> (a, a + b))
check subtractor 5 |= maps _two _two (\(a, b) -> (a, b + 2 ^ 5 - a))
check comparator 4 |= maps (_three bool) (_three bool) (\(a, b, t) -> (a, b, xor t (a < b)))
check multiplier 4 |= maps (_three (nat 4)) (_three (nat 4)) (\(a, b, c) -> (a, b, c + a * b))
check modadd 5 22 |= maps_if _two _two (\(a, b) -> a < 22 && b < 22) (\(a, b) -> (a, (a + b) % 22))
check modmul 5 8 21 |= maps_if (nat 5) (nat 5) (\y -> y < 21) (\y -> y * 8 % 21)
check modexp 3 3 7 |=      -- the powers of 3 modulo 7 repeat after six
  maps_if _power _power (\(_, y) -> y < 7) (\(x, y) -> (x, y * nth (x % 6) [1, 3, 2, 6, 4, 5] % 7))
check adder 2 : clean
check adder 2 : ZIII & -IZII & IIZI & -IIIZ -> ZIII & -IZII & -IIZI & IIIZ      -- 1 + 1 = 2
check comparator 1 : ZII & -IZI & IIZ -> -IIZ                                   -- 0 < 1
