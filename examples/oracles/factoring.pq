-- Grover's search for the factors of 143, among pairs of 4-bit numbers.
--   protoq sim examples/oracles/factoring.pq --shots 100
-- Nearly every shot is 10111101 or 11011011: 11 and 13, in either order.
import oracles
import search

def factors (x, y) = x * y == 143

-- `grover` searches one register, so its halves are the two numbers.
def oracle = phase_oracle (nat 8) (\n -> factors (n / 16, n % 16))

-- Two of the 256 pairs are solutions, and 8 rounds is the nearest to (π/4)·√(256/2) - 1/2.
def main = box (\() -> map meas (apply (grover 8 8 oracle, ())))
