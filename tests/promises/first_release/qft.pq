-- A family of circuits, one for each n: the quantum Fourier transform, here without its final reversal.
-- Try: protoq count examples/qft.pq -e "family 200"

-- Turns `q` by each qubit of `others` in turn, the kth of them by π/2^k.
def turn k q others =
  case others of {
    [] -> (q, [])
  | other :: others ->
      let (other, q) = CP (pi / 2 ^ k) (other, q) in
      let (q, others) = turn (k + 1) q others in
      (q, other :: others)
  }

def transform qs =
  case qs of {
    [] -> []
  | q :: others -> let (q, others) = turn 1 (H q) others in q :: transform others
  }

def family n = box[Qubit^n] transform

def main = family 3
