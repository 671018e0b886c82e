-- Teleportation is the identity, whatever its two measurements give.

import states

-- Alice's half: she measures her qubit and her end of the pair in the Bell basis.
def send message =
  let (alice, bob) = apply (bell_pair, ()) in
  let (message, alice) = CNOT (message, alice) in
  (meas (H message), meas alice, bob)

def fix pauli (outcome, q) = let (outcome, q) = apply (when pauli, (outcome, q)) in discard_bit outcome; q

def receive (phase, parity, bob) = fix (box Z) (phase, fix (box X) (parity, bob))

def main = box (\message -> receive (send message))

-- Before the corrections, Bob has the state up to signs that Alice's bits hold.
check send : (X -> ZIX) & (Z -> IZZ)

check main : (X -> X) & (Z -> Z)

-- Keeping X and Z is keeping everything.
check main : (X + Y) / sqrt(2) -> (X + Y) / sqrt(2)
check main ~ box[Qubit] id
