-- The fixed part of a variational ansatz, for any number of qubits.

-- A CNOT from each qubit to the next.
def chain (qs : List Qubit) : List Qubit =
  case qs of {
    a :: b :: rest -> let (a, b) = CNOT (a, b) in a :: chain (b :: rest)
  | short -> short
  }

def entangler n = box[Qubit^n] chain

def main = entangler 3
