-- Grover's search finds one marked item among 2^n in about (π/4)·√(2^n) rounds.
--
--   protoq sim examples/grover.pq --shots 100
--   protoq draw examples/grover.pq -e "find 3 5"
--   protoq count examples/grover.pq -e "find 64 42"

import search

def find n item = grover n (grover_rounds n 1) (mark n item)

-- Six rounds give 101010 with probability 0.9966.
def main = find 6 42
