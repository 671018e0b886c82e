-- Circuits that the tests of hybrid programs use as gates.

def rotate (qs : List Qubit) : List Qubit =
  case qs of { [] -> [] | q :: rest -> _last rest q }

def _last (qs : List Qubit) (q : Qubit) : List Qubit =
  case qs of { [] -> [q] | first :: rest -> first :: _last rest q }

-- A rotation about Y.
def turn t = box (RY t)

def maybe_flip on (q : Qubit) = if on then X q else q

def controlled_h = control (box H)

def and_into (a, b, c) =
  let (a, b, t) = CCX (a, b, init0 ()) in
  let (t, c) = CNOT (t, c) in
  let (a, b, t) = CCX (a, b, t) in
  term0 t; (a, b, c)

def dirty q = let (q, t) = CNOT (q, init0 ()) in term0 t; q

def dephase q = let (q, b) = measure q in discard_bit b; q

-- The first output is a new qubit in |1⟩, and the second is the first input.
def shift_in (a, b) = let one = init1 () in discard b; (one, a)

def constant_when q =
  let (b, q) = apply (when (box X), (bit_not (bit false), q)) in
  let (b, q) = apply (when (box H), (bit_xor (b, bit true), q)) in
  discard_bit b; q

def corrected q =
  let (q, b) = measure q in
  let (b, q) = apply (when (box X), (b, q)) in
  discard_bit b; q

def read q = meas q

gate Mystery : Qubit -o Qubit

-- Each of these turns by exactly t in all, by a different route.
def halves t q = RY (t / 2) (RY (t - t / 2) q)
def by_roots t q = RY (2 * asin (sqrt (sin (abs t / 2) ^ 2))) q
def by_logs t q = RY (atan (tan (log (exp t)))) q
def undone t = invert (box (RY (-t)))
def thrice t = repeat 3 (box (RY (t / 3)))
def lowered t = decompose (box (RY t))

def controlled_turn t = decompose (control (box (RY t)))

def layer (ts : List Real) (qs : List Qubit) : List Qubit = map (\(t, q) -> RY t q) (zip ts qs)

def if_large (t : Real) (q : Qubit) = if t > 1 then X q else q
def if_zero (t : Real) (q : Qubit) = if t == 0 then X q else q
def floored t = repeat (floor t) (box X)
def approximated t = approximate 0.1 (box (RY t))

-- Both qubits, then the negation of the first result and the parity of the two.
def compare (a, b) =
  let (a, x) = measure a in
  let (b, y) = measure b in
  let (x, z) = bit_copy x in
  (a, bit_not x, b, bit_xor (y, z))
