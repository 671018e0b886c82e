-- Grover's search and amplitude amplification. An oracle is a circuit on `Qubit^n` that negates the basis states
-- being sought. Every reflection here has its exact sign, so it may be controlled.

-- The oracle on `Qubit^n` that negates one basis state, given as a number with the first wire most significant.
def mark n item =
  if item >= 2 ^ n then fail "the marked item must be below 2^n, where n is the register's length"
  else with_computed (_to_ones n item) (_negate_ones n)

-- The reflection 2|s⟩⟨s| - 1 on `Qubit^n` about the state |s⟩ that `prepare` makes from |0…0⟩.
def reflection n prepare =
  let zero = mark n 0 in
  with_computed (invert prepare) (box[Qubit^n] (\qs -> do { gphase pi; zero qs; return qs }))

-- The reflection on `Qubit^n` about the uniform superposition.
def diffusion n = reflection n (_uniform n)

-- Amplitude amplification, from `Unit` to `Qubit^n`: `prepare` on |0…0⟩, then rounds of the oracle and the reflection.
-- If `prepare` alone succeeds with probability sin²θ, this does with probability sin²((2·rounds + 1)·θ).
def amplify n rounds prepare oracle =
  let iterations = repeat rounds (_round n oracle (reflection n prepare)) in
  box (\() -> apply (iterations, apply (prepare, init_register n 0)))

-- Grover's search, from `Unit` to `Qubit^n`: that many rounds of amplification from the uniform superposition.
def grover n rounds oracle = amplify n rounds (_uniform n) oracle

-- The number of rounds that best finds one of so many solutions among 2^n items.
def grover_rounds n solutions =
  if solutions == 0 || solutions > 2 ^ n then fail "the number of solutions must be from 1 to 2^n"
  else if n > 1000 then fail "the number of rounds is worked out in `Real`, which allows at most 1000 qubits"
  else floor (pi / (4 * asin (sqrt (real solutions / real (2 ^ n)))))

check mark 1 1 ~ box[Qubit^1] (map Z)
check grover 2 1 (mark 2 2) : -ZI & IZ      -- one round finds one item of four with certainty

def _uniform n = box[Qubit^n] (map H)

def _round n oracle reflect = box[Qubit^n] (\qs -> apply (reflect, apply (oracle, qs)))

def _to_ones n item = box (\(qs : Qubit^n) -> do {
  let ones = to_bits n item;
  for i in range 0 n { if not ones[i] { X qs[i] } }
  return qs
})

def _negate_ones n = box[Qubit^n] (_phase_flip n)

-- One Z with many controls, which simulates in the least memory. Adding a control costs the circuit's width, so a
-- register too long to simulate is first shortened into ancillas.
def _phase_flip n qs =
  case qs of {
    [] -> gphase pi; []
  | [q] -> [Z q]
  | first :: second :: rest ->
      if n <= 32 then
        let (first, rest) = apply (control (_negate_ones (n - 1)), (first, second :: rest)) in first :: rest
      else do {
        let rest = init0 () :: rest;
        CCX (first, second, rest[0]); _phase_flip (n - 1) rest; CCX (first, second, rest[0]);
        let (both, rest) = uncons rest;
        term0 both;
        return first :: second :: rest
      }
  }
