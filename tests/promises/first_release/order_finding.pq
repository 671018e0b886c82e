-- Shor's algorithm factors 15 by finding the order of 7 modulo 15, which is 4.
--
--   protoq sim examples/order_finding.pq
--   protoq run examples/order_finding.pq -e "factors 192"

import phase

-- The outcomes are the multiples of 256/4: 0, 64, 128 and 192.
def main = order_finding 7 15

def gcd (a : Nat) b = if b == 0 then a else gcd b (a % b)

-- The factors that an outcome reveals. Half of the outcomes give too small an order, and call for another run.
def factors outcome =
  let order = order_from 15 outcome in
  if order % 2 == 1 || 7 ^ order % 15 != 1 then []
  else let root = 7 ^ (order / 2) in [gcd (root - 1) 15, gcd (root + 1) 15]
