-- Lists, pairs, iteration and registers. Every program imports this module.

-- Its argument.
def id x = x

-- The first of a pair.
def fst (x, _) = x

-- The second of a pair.
def snd (_, y) = y

-- A pair the other way round. On wires this adds no gate.
def swap (x, y) = (y, x)

-- A boxed circuit as a function that appends it.
def unbox c = lift (\x -> apply (c, x))

-- The smaller of two whole numbers.
def min (m : Nat) n = if m < n then m else n

-- The larger of two whole numbers.
def max (m : Nat) n = if m < n then n else m

-- `f` on each item, from first to last.
def map (f : !(a -o b)) xs = reverse (_map_onto f xs [])

def _map_onto (f : !(a -o b)) xs done =
  case xs of { [] -> done | x :: rest -> _map_onto f rest (f x :: done) }

-- `foldl f z [a, b]` is `f (f z a) b`.
def foldl (f : !(b -o a -o b)) z xs =
  case xs of { [] -> z | x :: rest -> foldl f (f z x) rest }

-- `foldr f z [a, b]` is `f a (f b z)`.
def foldr (f : !(a -o b -o b)) z xs = foldl (\y x -> f x y) z (reverse xs)

-- Maps a list while threading a state through it: `f` takes the state and an item, and gives both back.
def map_accum (f : !(s * a -o s * b)) state xs =
  case xs of {
    [] -> (state, [])
  | x :: rest ->
      let (state, y) = f (state, x) in
      let (state, rest) = map_accum f state rest in
      (state, y :: rest)
  }

-- A list backwards. On wires this adds no gate.
def reverse xs = _reverse_onto xs []

def _reverse_onto xs done = case xs of { [] -> done | x :: rest -> _reverse_onto rest (x :: done) }

-- One list, then the other.
def append xs ys = _reverse_onto (reverse xs) ys

-- Lists joined end to end.
def concat lists = foldr append [] lists

-- The length of a list of parameters. For wires, use `with_length`.
def length xs = foldl (\n _ -> n + 1) 0 xs

-- The length of any list, and the list itself.
def with_length xs = map_accum (\(n, x) -> (n + 1, x)) 0 xs

-- The items that pass a test.
def filter (keep : !(a -o Bool)) xs = foldr (\x rest -> if keep x then x :: rest else rest) [] xs

-- Whether every item passes a test.
def all (test : !(a -o Bool)) xs = foldl (\so_far x -> so_far && test x) true xs

-- Whether some item passes a test.
def any (test : !(a -o Bool)) xs = foldl (\so_far x -> so_far || test x) false xs

-- The sum of whole numbers.
def sum ns = foldl (\total n -> total + n) 0 ns

-- The first n items, and the others.
def split_at n xs =
  if n == 0 then ([], xs)
  else case xs of {
    [] -> ([], [])
  | x :: rest -> let (front, back) = split_at (n - 1) rest in (x :: front, back)
  }

-- The first item and the others. It fails on an empty list.
def uncons xs = case xs of { [] -> fail "`uncons` was given an empty list" | x :: rest -> (x, rest) }

-- Pairs up two lists. It fails unless they have one length.
def zip xs ys =
  case (xs, ys) of {
    ([], []) -> []
  | (x :: xs, y :: ys) -> (x, y) :: zip xs ys
  | uneven -> fail "`zip` was given lists of different lengths"
  }

-- Undoes `zip`.
def unzip pairs = foldr (\(x, y) (xs, ys) -> (x :: xs, y :: ys)) ([], []) pairs

-- `f` on the item at an index, counted from 0. It fails past the end.
def at index (f : a -o a) xs =
  let (front, back) = split_at index xs in
  case back of { [] -> fail "`at` was given an index past the end" | x :: rest -> append front (f x :: rest) }

-- `f` on the items at two different indices, in that order: `at2 2 0 CNOT qs`.
def at2 i j (f : a * a -o a * a) xs =
  if i == j then fail "`at2` was given the same index twice"
  else if j < i then at2 j i (\pair -> swap (f (swap pair))) xs
  else
    let (front, rest) = split_at i xs in
    let (middle, back) = split_at (j - i) rest in
    case (middle, back) of {
      (x :: middle, y :: back) -> let (x, y) = f (x, y) in append front (x :: append middle (y :: back))
    | short -> fail "`at2` was given an index past the end"
    }

-- `range 2 5` is `[2, 3, 4]`.
def range from to = _range_onto from to []

def _range_onto from to done = if to <= from then done else _range_onto from (to - 1) (to - 1 :: done)

-- A list of n values, each evaluated anew: `replicate 3 (init0 ())` is three qubits.
def replicate n (x : !a) = map (\_ -> force x) (range 0 n)

-- `f` applied n times, gate by gate. For a circuit, `repeat` costs the same at any n.
def iterate n (f : !(a -o a)) x = if n == 0 then x else iterate (n - 1) f (f x)

-- The n lowest bits of a number, most significant first.
def to_bits n value = _bits_onto n value []

def _bits_onto n value done = if n == 0 then done else _bits_onto (n - 1) (value / 2) ((value % 2 == 1) :: done)

-- A new register of n qubits that holds a number, most significant first.
def init_register n value = map (\one -> if one then init1 () else init0 ()) (to_bits n value)

-- Ends a register, asserting that it holds this number.
def term_register value qs =
  let (n, qs) = with_length qs in
  foldl (\() (one, q) -> if one then term1 q else term0 q) () (zip (to_bits n value) qs)

-- Ends each qubit of a register, whatever its state.
def discard_all qs = foldl (\() q -> discard q) () qs

-- `U theta phi lambda` is Qiskit's general gate on one qubit, phase included.
def U theta phi lambda q = gphase ((phi + lambda) / 2); RZ phi (RY theta (RZ lambda q))

-- `RZ` on the second qubit where the first is 1.
def CRZ angle pair = apply (control (box (RZ angle)), pair)

-- `RZZ a` is exp(-ia·Z⊗Z/2).
def RZZ angle pair = let (a, b) = CNOT pair in CNOT (a, RZ angle b)

-- `RXX a` is exp(-ia·X⊗X/2).
def RXX angle pair = let (a, b) = CNOT pair in CNOT (RX angle a, b)

-- The Fredkin gate: swaps the second and third qubits where the first is 1.
def CSWAP wires = apply (_fredkin, wires)

def _fredkin = control (box SWAP)

check (\(a : Qubit, b : Qubit) -> swap (a, b)) ~ SWAP
check box[Qubit^3] reverse ~ box[Qubit^3] (at2 0 2 SWAP)
check box[Qubit^3] (at2 2 0 CNOT) : (IIX -> XIX) & (ZII -> ZIZ)
check iterate 4 T ~ Z
check init_register 3 6 : -ZII & -IZI & IIZ
check box[Qubit^3] (term_register 6) : -ZII & -IZI & IIZ -> clean
