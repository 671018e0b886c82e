-- A family of circuits, one for each n: the quantum Fourier transform, here without its final reversal.
-- Try: protoq count examples/qft.pq -e "family 200"

def transform (qs : Qubit^n) = do {
  for i in range 0 n {
    H qs[i];
    for j in range (i + 1) n { CP (pi / 2 ^ (j - i)) (qs[j], qs[i]) }
  }
  return qs
}

def family n = box[Qubit^n] transform

def main = family 3

-- The same gates without a block. `turn` turns `q` by each qubit of `others`, the kth of them by π/2^k.
def turn k q others =
  case others of {
    [] -> (q, [])
  | other :: others ->
      let (other, q) = CP (pi / 2 ^ k) (other, q) in
      let (q, others) = turn (k + 1) q others in
      (q, other :: others)
  }

def recursive qs =
  case qs of {
    [] -> []
  | q :: others -> let (q, others) = turn 1 (H q) others in q :: recursive others
  }

check family 4 ~ box[Qubit^4] recursive
