-- Two adders held against one specification. The second has a slip, so `protoq check` refutes it, with an input.
--   protoq check examples/oracles/faulty_adder.pq
import oracles
import arith

def words = pair (nat 4) (nat 4)
def adds = maps words words (\(a, b) -> (a, a + b))

check adder 4 |= adds

-- Each place takes the carry that the place below makes, but never one that it merely passes on.
def add_hastily (a : Qubit^n, b : Qubit^n) = do {
  for i in range 0 n {
    if i + 1 < n { CCX (a[i + 1], b[i + 1], b[i]) }
    CNOT (a[i], b[i])
  }
  return (a, b)
}

def hasty_adder = box[Qubit^4 * Qubit^4] add_hastily

check hasty_adder |= adds
