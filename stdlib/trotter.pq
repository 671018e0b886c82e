-- Time evolution under a sum of Pauli products, by the product formulas of Trotter and Suzuki.

-- A Pauli operator on the wire at a position, counted from 0. A list of them on different wires is their product.
data Pauli = PauliX Nat | PauliY Nat | PauliZ Nat

-- A sum of Pauli products with real coefficients, such as `[(0.5, [PauliZ 0, PauliZ 1]), (-1, [PauliX 0])]`.
type Hamiltonian = List (Real * List Pauli)

-- On `Qubit^n`: exp(-i·angle·P/2) for the Pauli product P. Under `control`, only its one `RZ` is controlled.
def pauli_rotation n angle (paulis : List Pauli) =
  if length (filter (\pauli -> _position pauli >= n) paulis) > 0
  then fail "a Pauli operator's position must be below the number of wires"
  else case paulis of {
    [] -> box[Qubit^n] (\qs -> gphase (-angle / 2); qs)
  | _ -> with_computed (_parity n paulis) (box[Qubit * Qubit^(n - 1)] (\(q, rest) -> (RZ angle q, rest)))
  }

-- On `Qubit^n`: exp(-i·h·time) in that many steps of the first-order formula, with the terms in the order given.
def trotter n h time steps = suzuki n 1 h time steps

-- On `Qubit^n`: exp(-i·h·time) in that many steps of Suzuki's formula of order 1, 2, 4, 6 and so on.
-- The error falls as 1/steps^order.
def suzuki n order (h : Hamiltonian) time steps =
  if steps == 0 then fail "a product formula needs at least one step"
  else if order == 0 || (order > 1 && order % 2 == 1) then fail "the order of a product formula must be 1 or even"
  else repeat steps (_step n order h (time / real steps))

-- The Ising chain of n spins with open ends: -coupling·ΣZZ over neighbours, then -field·ΣX.
def ising n coupling field : Hamiltonian =
  append (map (\i -> (-coupling, [PauliZ i, PauliZ (i + 1)])) (range 0 (n - 1)))
         (map (\i -> (-field, [PauliX i])) (range 0 n))

-- The Heisenberg chain of n spins with open ends: coupling·Σ(XX + YY + ZZ) over neighbours.
def heisenberg n coupling : Hamiltonian =
  let bond = lift (\i -> [[PauliX i, PauliX (i + 1)], [PauliY i, PauliY (i + 1)], [PauliZ i, PauliZ (i + 1)]]) in
  map (\paulis -> (coupling, paulis)) (concat (map bond (range 0 (n - 1))))

check pauli_rotation 2 (pi / 2) [PauliZ 0, PauliZ 1] : XI -> YZ
check pauli_rotation 1 0.3 [PauliY 0] ~ box[Qubit^1] (map (RY 0.3))

def _step n order (h : Hamiltonian) time =
  let parts =
    if order == 1 then _rotations n h time
    else if order == 2 then let half = _rotations n h (time / 2) in append half (reverse half)
    else
      let share = 1 / (4 - _root (order - 1) 4 (1 + 3 / real (order - 1)) 20) in
      let outer = repeat 2 (_step n (order - 2) h (share * time)) in
      [outer, _step n (order - 2) h ((1 - 4 * share) * time), outer]
  in box[Qubit^n] (\qs -> do { for part in parts { part qs } return qs })

def _rotations n (h : Hamiltonian) time = map (\(weight, paulis) -> pauli_rotation n (2 * weight * time) paulis) h

-- The kth root of x by Newton's method, from a guess above it.
def _root k (x : Real) guess rounds =
  if rounds == 0 then guess else _root k x (guess - (guess - x / guess ^ (k - 1)) / real k) (rounds - 1)

def _position pauli = case pauli of { PauliX i -> i | PauliY i -> i | PauliZ i -> i }

-- Turns each factor into Z, and gathers their parity on one wire, which it gives before all the others.
def _parity n paulis =
  box[Qubit^n] (\qs ->
    let (involved, idle) = _select 0 paulis qs in
    let (first, rest) = uncons involved in
    let (parity, rest) = map_accum (\pair -> swap (CNOT pair)) first rest in
    (parity, append rest idle))

def _select position paulis qs =
  case qs of {
    [] -> ([], [])
  | q :: rest ->
      let (involved, idle) = _select (position + 1) paulis rest in
      case filter (\pauli -> _position pauli == position) paulis of {
        [] -> (involved, q :: idle)
      | [PauliX _] -> (H q :: involved, idle)
      | [PauliY _] -> (SX q :: involved, idle)
      | [PauliZ _] -> (q :: involved, idle)
      | _ -> fail "a Pauli product names the same position twice"
      }
  }
