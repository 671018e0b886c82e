-- Two adders held against one specification. The second has a slip, so `protoq check` refutes it, with an input.
--   protoq check examples/oracles/faulty_adder.pq
import oracles
import arith

def words = pair (nat 4) (nat 4)
def adds = maps words words (\(a, b) -> (a, a + b))

check adder 4 |= adds

-- Each place takes the carry that the place below makes, but never one that it merely passes on.
def add_hastily (xs, ys) =
  case (xs, ys) of {
    (x :: x' :: xs, y :: y' :: ys) ->
      let (x', y', y) = CCX (x', y', y) in
      let (x, y) = CNOT (x, y) in
      let (xs, ys) = add_hastily (x' :: xs, y' :: ys) in
      (x :: xs, y :: ys)
  | ([x], [y]) -> let (x, y) = CNOT (x, y) in ([x], [y])
  | (xs, ys) -> (xs, ys)
  }

def hasty_adder = box[Qubit^4 * Qubit^4] add_hastily

check hasty_adder |= adds
