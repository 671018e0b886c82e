-- Quantum error-correcting codes: encoders, and rounds that measure each stabilizer once.
-- A round gives back the data qubits with one bit for each stabilizer, which is 1 where the sign is -1.

-- Encodes a qubit in the bit-flip repetition code on n qubits: a|0⟩ + b|1⟩ becomes a|0…0⟩ + b|1…1⟩.
def repetition_encoder n =
  box[Qubit] (\q -> if n == 0 then fail "a repetition code needs at least one qubit" else _fan_out (n - 1) q)

def _fan_out n q = if n == 0 then [q] else let (q, next) = CNOT (q, init0 ()) in q :: _fan_out (n - 1) next

-- Measures ZZ on each of the n - 1 pairs of neighbours among n qubits.
def repetition_round n = box[Qubit^n] _neighbours

def _neighbours qs =
  case qs of {
    a :: b :: rest ->
      let (a, parity) = CNOT (a, init0 ()) in
      let (b, parity) = CNOT (b, parity) in
      let syndrome = meas parity in
      let (rest, bits) = _neighbours (b :: rest) in
      (a :: rest, syndrome :: bits)
  | short -> (short, [])
  }

check repetition_encoder 3 : ZZI & IZZ & (X -> XXX) & (Z -> ZII)
check repetition_round 3 : ZZIZI & IZZIZ & (XXX -> XXXII) & (ZII -> ZIIII)

-- The code space of the five-qubit code. Its logical X and Z are XXXXX and ZZZZZ.
stabilizer five_qubit = XZZXI & IXZZX & XIXZZ & ZXIXZ

-- The logical |0⟩ of the five-qubit code.
stabilizer five_qubit_zero = five_qubit & ZZZZZ

-- The logical |+⟩ of the five-qubit code.
stabilizer five_qubit_plus = five_qubit & XXXXX

-- Encodes a qubit in the five-qubit code, as a superposition of two graph states on a ring.
def five_qubit_encoder =
  box[Qubit] (\q -> foldl (\qs k -> at2 k ((k + 1) % 5) CZ qs) (map H (_fan_out 4 (H (Z q)))) (range 0 5))

-- Measures the four stabilizers of `five_qubit`, in that order.
def five_qubit_round =
  box[Qubit^5] (\qs -> map_accum _measure qs [([0, 3], [1, 2]), ([1, 4], [2, 3]), ([0, 2], [3, 4]), ([1, 3], [0, 4])])

-- Measures the product of X on some positions and Z on others.
def _measure (qs, (xs, zs)) =
  let wires = foldl (\wires k -> at2 0 (k + 1) CNOT wires) (H (init0 ()) :: qs) xs in
  let (probe, qs) = uncons (foldl (\wires k -> at2 0 (k + 1) CZ wires) wires zs) in
  (qs, meas (H probe))

check five_qubit_encoder : (Z -> five_qubit_zero) & (X -> five_qubit_plus)
check five_qubit_round : XZZXI @ ZIII & IXZZX @ IZII & XIXZZ @ IIZI & ZXIXZ @ IIIZ
check five_qubit_round : (five_qubit_zero -> five_qubit_zero @ IIII) & (five_qubit_plus -> five_qubit_plus @ IIII)

-- The code space of the Steane code. Its logical X and Z are XXXXXXX and ZZZZZZZ, so its logical Y is -YYYYYYY.
stabilizer steane = IIIXXXX & IXXIIXX & XIXIXIX & IIIZZZZ & IZZIIZZ & ZIZIZIZ

-- The logical |0⟩ of the Steane code.
stabilizer steane_zero = steane & ZZZZZZZ

-- The logical |+⟩ of the Steane code.
stabilizer steane_plus = steane & XXXXXXX

-- The parity checks of the Hamming code. The first position of each is in no other.
def _hamming = [[3, 4, 5, 6], [1, 2, 5, 6], [0, 2, 4, 6]]

-- Encodes a qubit in the Steane code.
def steane_encoder =
  box[Qubit] (\q ->
    let qs = append (replicate 2 (init0 ())) (q :: replicate 4 (init0 ())) in
    foldl (\qs row -> let (first, rest) = uncons row in _copy first rest (at first H qs)) (_copy 2 [4, 5] qs) _hamming)

def _copy source targets qs = foldl (\qs target -> at2 source target CNOT qs) qs targets

-- Measures the six stabilizers of `steane`, in that order. Each three bits spell, in binary, one more than the
-- position of a single error: the first three that of a Z, and the last three that of an X.
def steane_round =
  let stabilizers = append (map (\row -> (row, [])) _hamming) (map (\row -> ([], row)) _hamming) in
  box[Qubit^7] (\qs -> map_accum _measure qs stabilizers)

check steane_encoder : (Z -> steane_zero) & (X -> steane_plus)
check steane_round :
  IIIXXXX @ ZIIIII & IXXIIXX @ IZIIII & XIXIXIX @ IIZIII & IIIZZZZ @ IIIZII & IZZIIZZ @ IIIIZI & ZIZIZIZ @ IIIIIZ
check steane_round : (steane_zero -> steane_zero @ IIIIII) & (steane_plus -> steane_plus @ IIIIII)

-- The d² - 1 stabilizers of the rotated surface code of odd distance d, whose d² qubits are numbered row by row.
-- Each is `true` for X or `false` for Z, with its positions. Logical Z runs along a row, and logical X down a column.
def surface_stabilizers d =
  map (\face -> (_is_x face, concat (map (_corner d face) [(0, 0), (0, 1), (1, 0), (1, 1)]))) (_faces d)

-- Measures `surface_stabilizers d`, in that order, with an ancilla for each and four layers of CNOTs.
def surface_round d =
  box[Qubit^(d * d)] (\qs ->
    let probes = map (\face -> (face, _turn face (init0 ()))) (_faces d) in
    -- X and Z faces visit their corners in different orders, so that a fault on an ancilla spreads across the logical
    -- operator of its kind and not along it.
    let layers = [((0, 0), (0, 0)), ((0, 1), (1, 0)), ((1, 0), (0, 1)), ((1, 1), (1, 1))] in
    let (probes, qs) = foldl (\wires (x, z) -> _sweep d false z 0 (_sweep d true x 0 wires)) (probes, qs) layers in
    (qs, map (\(face, probe) -> meas (_turn face probe)) probes))

-- Face (i, j) lies between rows i - 1 and i and columns j - 1 and j. X faces reach past the top and the bottom.
def _faces d =
  if d % 2 == 0 then fail "a surface code needs an odd distance"
  else
    let grid = concat (map (\i -> map (\j -> (i, j)) (range 0 (d + 1))) (range 0 (d + 1))) in
    filter (\(i, j) -> if _is_x (i, j) then 0 < j && j < d else 0 < i && i < d) grid

def _is_x (i, j) = (i + j) % 2 == 0

def _turn face probe = if _is_x face then H probe else probe

-- The position of one corner of a face, unless it is off the grid.
def _corner d (i, j) (down, across) =
  let (row, column) = (i + down, j + across) in
  if 0 < row && row <= d && 0 < column && column <= d then [(row - 1) * d + column - 1] else []

-- Couples each face of one kind to one of its corners. The corners come in order, so one pass serves, and `first` is
-- the position of the first qubit left.
def _sweep d x corner first (probes, qs) =
  case probes of {
    [] -> ([], qs)
  | (face, probe) :: probes ->
      case (if _is_x face == x then _corner d face corner else []) of {
        [] -> let (probes, qs) = _sweep d x corner first (probes, qs) in ((face, probe) :: probes, qs)
      | position :: _ ->
          let (passed, qs) = split_at (position - first) qs in
          let (q, qs) = uncons qs in
          let (probe, q) = if x then CNOT (probe, q) else swap (CNOT (q, probe)) in
          let (probes, qs) = _sweep d x corner (position + 1) (probes, qs) in
          ((face, probe) :: probes, append passed (q :: qs))
      }
  }

-- At distance 3 the bits are outputs 9 to 16.
check surface_round 3 :
  X1*X2*Z9 & Z0*Z3*Z10 & X0*X1*X3*X4*Z11 & Z1*Z2*Z4*Z5*Z12
  & Z3*Z4*Z6*Z7*Z13 & X4*X5*X7*X8*Z14 & Z5*Z8*Z15 & X6*X7*Z16
check surface_round 3 : (Z0*Z1*Z2 -> Z0*Z1*Z2) & (X0*X3*X6 -> X0*X3*X6)
