-- The cost of modular exponentiation, the bulk of Shor's algorithm, as the modulus grows. Each row counts the real
-- circuit, and doubling the bits costs about eight times the gates.
--
--   protoq run examples/modexp_cost.pq
--   protoq run examples/modexp_cost.pq -e "size (exponentiation 1024)"

import arith

def exponentiation n = modexp n 2 (2 ^ n - 105)

-- Bits in the modulus, qubits, gates, and T gates once each Toffoli is decomposed.
def cost n = let c = exponentiation n in (n, width c, size c, tcount (decompose c))

def main = map cost [8, 16, 32, 64, 128]
