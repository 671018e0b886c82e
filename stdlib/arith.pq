-- Reversible arithmetic in X, CNOT and Toffoli gates. A register holds a number with its first wire most significant,
-- and every ancilla ends clean. Addition is the ripple-carry circuit of Cuccaro, Draper, Kutin and Moulton.

-- On `Qubit^n * Qubit^n`: (a, b) to (a, a + b mod 2^n).
def adder n = box (\(a : Qubit^n, b : Qubit^n) -> do {
  _turn (a, b); _add ([], a, b, []); _turn (a, b);
  return (a, b)
})

-- The map of `adder n` with an ancilla for each carry (Gidney, 2018), which `minimize_t` brings to 4n - 4 T gates.
def carry_adder n = box[Qubit^n * Qubit^n] (\(a, b) -> _turn (_add_with_carries (_turn (a, b))))

-- On `Qubit^n * Qubit^n`: (a, b) to (a, b - a mod 2^n).
def subtractor n = invert (adder n)

-- On `Qubit^n * Qubit^n * Qubit`: (a, b, t) with t flipped if a < b.
def comparator n = box (\(a : Qubit^n, b : Qubit^n, t) -> do {
  _turn (a, b); _compare ([], a, b, t); _turn (a, b);
  return (a, b, t)
})

-- On `Qubit^n * Qubit^n * Qubit^n`: (a, b, c) to (a, b, c + a·b mod 2^n).
def multiplier n = box (\(a : Qubit^n, b : Qubit^n, c : Qubit^n) -> do {
  _turn (b, c);
  for i in range 0 n { _add ([a[n - 1 - i]], b[:n - i], c[i:], []) }      -- bit i of a adds b, i places higher
  _turn (b, c);
  return (a, b, c)
})

-- On `Qubit^n * Qubit^n`: (a, b) to (a, a + b mod m), for a and b below m, and 0 < m < 2^n.
def modadd n m =
  _require_fit n m;
  box (\(a : Qubit^n, b : Qubit^n) -> do {
    _turn (a, b); _add_modulo m ([], a, b); _turn (a, b);
    return (a, b)
  })

-- On `Qubit^n`: y to y·a mod m, for y < m < 2^n and odd m coprime to a.
def modmul n a m =
  let inverse = _inverse n a m in
  let product = _product n m in
  box (\(y : Qubit^n) -> do {
    reverse y;
    let k = _constant n (a % m); let z = _constant n 0;
    product (k, y, z);                 -- z is now y·a
    _release (a % m) k;
    let k = _constant n inverse;
    invert product (k, z, y);          -- and y, which is z/a, is cleared
    _release inverse k; _release 0 y;
    return reverse z
  })

-- On `Qubit^(2*n) * Qubit^n`: (x, y) to (x, y·a^x mod m), for y < m < 2^n and odd m coprime to a.
-- It is 6n + 2 wires wide and has about 52n³ Toffoli gates, nearly all in one shared subcircuit.
def modexp n a m =
  let inverse = _inverse n a m in
  let product = _product n m in
  box (\(x : Qubit^(2 * n), y : Qubit^n) -> do {
    let registers = (_constant n 1, reverse y, _constant n 0);
    let (x, k, y, z) = _powers (product, invert product) n m (a % m) inverse (reverse x) [] registers;
    _release 1 k; _release 0 z;
    return (x, reverse y)
  })

{- Below, registers come least significant wire first, which is the way that a carry travels. -}

def _turn (xs, ys) = (reverse xs, reverse ys)

def _constant n value = reverse (init_register n value)

def _release value qs = term_register value (reverse qs)

-- On `Qubit * Qubit^n`: takes the register from u to v if the control is 1. `_powers` makes 6n of these on one list,
-- and they stay quick only while that list is passed from `apply` to `apply` as it is.
def _change n u v = _at_differences n u v _load_constant

def _load_constant = box (\(control, register) -> CNOT (control, register))

-- Adds a number to a register bit by bit, without carries, if the control is 1.
def _load_if value (control, k : Qubit^n) = do {
  let ones = reverse (to_bits n value);
  for i in range 0 n { if ones[i] { CNOT (control, k[i]) } }
  return (control, k)
}

{- Ripple carry. A ladder of MAJ gates goes up the registers, and leaves on each wire of a the carry out of its place.
   A second ladder comes down, and undoes them. `guard` is a list of one control, or of none. -}

-- MAJ: the carry out, which is the majority of the three, replaces a.
def _majority (c, b, a) = do { CNOT (a, b); CNOT (a, c); CCX (c, b, a); return (c, b, a) }

-- UMA: undoes MAJ, but leaves the sum on b.
def _unmajority_add (c, b, a) = do { CCX (c, b, a); CNOT (a, c); CNOT (c, b); return (c, b, a) }

-- UMA where the control is 1. Elsewhere it only undoes MAJ.
def _unmajority_add_if (control, c, b, a) = do {
  CCX (c, b, a); CCX (control, c, b); CNOT (a, c); CNOT (a, b);
  return (control, c, b, a)
}

def _unmajority (c, b, a) = do { CCX (c, b, a); CNOT (a, c); CNOT (a, b); return (c, b, a) }

-- c is an ancilla and then a, so that c[i] ends as the carry into place i.
def _carries (a, b : Qubit^n) = do {
  let c = init0 () :: a;
  for i in range 0 n { _majority (c[i], b[i], c[i + 1]) }
  return (c, b)
}

def _end_carry c = let (ancilla, a) = uncons c in term0 ancilla; a

-- Adds a to b, and flips each flag if that overflows.
def _add (guard : Qubit^guards, a, b : Qubit^n, flags) = do {
  let (c, b) = _carries (a, b);
  for flag in flags { control guard { CNOT (c[n], flag) } }
  for i in reverse (range 0 n) {
    if guards == 0 { _unmajority_add (c[i], b[i], c[i + 1]) }
    else { _unmajority_add_if (guard[0], c[i], b[i], c[i + 1]) }
  }
  return (guard, _end_carry c, b, flags)
}

-- Flips the flag if a < b, which is exactly when the complement of a, plus b, carries.
def _compare (guard : List Qubit, a, b : Qubit^n, flag) = do {
  let (c, b) = _carries (map X a, b);
  control guard { CNOT (c[n], flag) }
  for i in reverse (range 0 n) { _unmajority (c[i], b[i], c[i + 1]) }
  return (guard, map X (_end_carry c), b, flag)
}

{- A wire for each carry. It starts as one AND and ends as the same AND undone. The lowest place has no carry in, and
   the highest none out. -}

def _add_with_carries (a : Qubit^n, b) = do {
  let c = [];                                            -- the latest carry comes first
  for i in range 0 (n - 1) {
    if i > 0 { CNOT (c[0], a[i]); CNOT (c[0], b[i]) }
    let c = init0 () :: c;
    CCX (a[i], b[i], c[0]);
    if i > 0 { CNOT (c[1], c[0]) }
  }
  if n > 1 { CNOT (c[0], b[n - 1]) }
  if n > 0 { CNOT (a[n - 1], b[n - 1]) }
  for i in reverse (range 0 (n - 1)) {
    let (carry, c) = uncons c;
    if i > 0 { CNOT (c[0], carry) }
    CCX (a[i], b[i], carry);
    if i > 0 { CNOT (c[0], a[i]) }
    CNOT (a[i], b[i]);
    term0 carry
  }
  let [] = c;
  return (a, b)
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
def _reduce m (flag, y : Qubit^n) = do {
  let k = _constant n (2 ^ n - m);
  _add ([], k, y, [flag]);             -- subtract m
  _release (2 ^ n - m) k;
  X flag;
  let k = _constant n 0;
  _load_if m (flag, k);                -- and add it back if that went below zero
  _add ([], k, y, []);
  _load_if m (flag, k);
  _release 0 k;
  return (flag, y)
}

-- The sum wrapped round exactly when the result is below a, so a comparison clears the flag.
def _add_modulo m (guard, a, b) = do {
  let flag = init0 ();
  _add (guard, a, b, [flag]);
  _reduce m (flag, b);
  _compare (guard, b, a, flag);
  term1 flag;
  return (guard, a, b)
}

-- With m odd, the double wrapped round exactly when the result is odd.
def _double m y = do {
  let (flag, rest) = uncons (reverse y);
  let y = init0 () :: reverse rest;
  _reduce m (flag, y);
  CNOT (y[0], flag);
  term1 flag;
  return y
}

-- Horner's rule takes (k, y, 0) to (k, y, k·y mod m). Each step reads the top bit of y and moves it to the bottom.
-- As k is a register and not a constant, one circuit serves every multiplication.
def _product n m = repeat n (_horner_step n m)

def _horner_step n m = box (\(k : Qubit^n, y : Qubit^n, z : Qubit^n) -> do {
  let (top, rest) = uncons (reverse y);
  _double m z;
  _add_modulo m ([top], k, z);
  return (k, top :: reverse rest, z)
})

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
