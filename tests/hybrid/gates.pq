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
