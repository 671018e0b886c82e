-- Circuits that prepare well-known entangled states.

-- The Bell pair (|00⟩ + |11⟩)/√2.
def bell_pair = box (\() -> CNOT (H (init0 ()), init0 ()))

-- The GHZ state (|0…0⟩ + |1…1⟩)/√2 on n qubits, by a chain of CNOTs.
def ghz n = box (\() -> do {
  let qs = [];
  for i in range 0 n {
    let qs = init0 () :: qs;
    if i == 0 { H qs[0] } else { CNOT (qs[1], qs[0]) }
  }
  return reverse qs
})

-- The W state on n qubits: an equal superposition of the n strings with a single 1.
def w_state n = box (\() -> do {
  if n == 0 { fail "a W state needs at least one qubit" }
  let qs = [init1 ()];
  for k in reverse (range 2 (n + 1)) {      -- the last qubit keeps 1/k of the excitation, and passes the rest on
    let angle = asin (sqrt (1 / real k));
    let qs = init0 () :: qs;
    RY angle qs[0]; CNOT (qs[1], qs[0]); RY (-angle) qs[0]; CNOT (qs[0], qs[1])
  }
  return reverse qs
})

check bell_pair : XX & ZZ
check ghz 4 : XXXX & ZZII & IZZI & IIZZ

-- Exactly one qubit is 1, and swapping any two changes nothing.
check w_state 3 : -ZZZ & (III + ZII + IZI - ZZI) / 2 & (III + XXI + YYI + ZZI) / 2 & (III + IXX + IYY + IZZ) / 2
