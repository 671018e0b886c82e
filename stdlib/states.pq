-- Circuits that prepare well-known entangled states.

-- The Bell pair (|00⟩ + |11⟩)/√2.
def bell_pair = box (\() -> CNOT (H (init0 ()), init0 ()))

-- The GHZ state (|0…0⟩ + |1…1⟩)/√2 on n qubits, by a chain of CNOTs.
def ghz n = box (\() -> if n == 0 then [] else _spread (n - 1) (H (init0 ())))

def _spread n q = if n == 0 then [q] else let (q, next) = CNOT (q, init0 ()) in q :: _spread (n - 1) next

-- The W state on n qubits: an equal superposition of the n strings with a single 1.
def w_state n = box (\() -> if n == 0 then fail "a W state needs at least one qubit" else _share n (init1 ()))

-- Leaves 1/n of the excitation on q, and passes the rest on.
def _share n q =
  if n == 1 then [q]
  else
    let angle = asin (sqrt (1 / real n)) in
    let (q, next) = CNOT (q, RY angle (init0 ())) in
    let (next, q) = CNOT (RY (-angle) next, q) in
    q :: _share (n - 1) next

check bell_pair : XX & ZZ
check ghz 4 : XXXX & ZZII & IZZI & IIZZ

-- Exactly one qubit is 1, and swapping any two changes nothing.
check w_state 3 : -ZZZ & (III + ZII + IZI - ZZI) / 2 & (III + XXI + YYI + ZZI) / 2 & (III + IXX + IYY + IZZ) / 2
