-- Quantum error-correcting codes: encoders, and rounds that measure each stabilizer once.
-- A round gives back the data qubits with one bit for each stabilizer, which is 1 where the sign is -1.

-- Encodes a qubit in the bit-flip repetition code on n qubits: a|0⟩ + b|1⟩ becomes a|0…0⟩ + b|1…1⟩.
def repetition_encoder n =
  box[Qubit] (\q -> if n == 0 then fail "a repetition code needs at least one qubit" else _fan_out (n - 1) q)

def _fan_out n q = do {
  let qs = [q];
  for _ in range 0 n { let qs = init0 () :: qs; CNOT (qs[1], qs[0]) }
  return reverse qs
}

-- Measures ZZ on each of the n - 1 pairs of neighbours among n qubits.
def repetition_round n = box[Qubit^n] _neighbours

def _neighbours (qs : Qubit^n) = do {
  let syndrome = [];
  for i in range 0 (n - 1) {
    let parity = init0 ();
    CNOT (qs[i], parity); CNOT (qs[i + 1], parity);
    let syndrome = meas parity :: syndrome
  }
  return (qs, reverse syndrome)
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
def five_qubit_encoder = box (\q -> do {
  Z q; H q;
  let qs = _fan_out 4 q;
  for q in qs { H q }
  for k in range 0 5 { CZ (qs[k], qs[(k + 1) % 5]) }
  return qs
})

-- Measures the four stabilizers of `five_qubit`, in that order.
def five_qubit_round =
  box[Qubit^5] (\qs -> map_accum _measure qs [([0, 3], [1, 2]), ([1, 4], [2, 3]), ([0, 2], [3, 4]), ([1, 3], [0, 4])])

-- Measures the product of X on some positions and Z on others.
def _measure (qs, (xs : List Nat, zs : List Nat)) = do {
  let probe = H (init0 ());
  for k in xs { CNOT (probe, qs[k]) }
  for k in zs { CZ (probe, qs[k]) }
  return (qs, meas (H probe))
}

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
def steane_encoder = box (\q -> do {
  let qs = append (replicate 2 (init0 ())) (q :: replicate 4 (init0 ()));
  CNOT (qs[2], qs[4]); CNOT (qs[2], qs[5]);
  for row in _hamming {
    H qs[row[0]];
    for k in row[1:] { CNOT (qs[row[0]], qs[k]) }
  }
  return qs
})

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
def surface_round d = box (\(qs : Qubit^(d * d)) -> do {
  let faces = _faces d;
  let probes = map (\face -> _turn face (init0 ())) faces;
  let xs = filter (\k -> _is_x faces[k]) (range 0 (length faces));
  let zs = filter (\k -> not (_is_x faces[k])) (range 0 (length faces));
  -- X and Z faces visit their corners in different orders, so that a fault on an ancilla spreads across the logical
  -- operator of its kind and not along it.
  for (x, z) in [((0, 0), (0, 0)), ((0, 1), (1, 0)), ((1, 0), (0, 1)), ((1, 1), (1, 1))] {
    for k in xs { for i in _corner d faces[k] x { CNOT (probes[k], qs[i]) } }
    for k in zs { for i in _corner d faces[k] z { CNOT (qs[i], probes[k]) } }
  }
  return (qs, map (\(face, probe) -> meas (_turn face probe)) (zip faces probes))
})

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

-- At distance 3 the bits are outputs 9 to 16.
check surface_round 3 :
  X1*X2*Z9 & Z0*Z3*Z10 & X0*X1*X3*X4*Z11 & Z1*Z2*Z4*Z5*Z12
  & Z3*Z4*Z6*Z7*Z13 & X4*X5*X7*X8*Z14 & Z5*Z8*Z15 & X6*X7*Z16
check surface_round 3 : (Z0*Z1*Z2 -> Z0*Z1*Z2) & (X0*X3*X6 -> X0*X3*X6)
