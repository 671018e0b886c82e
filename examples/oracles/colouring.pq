-- Grover's search for a colouring of a graph in three colours, with no edge between two vertices of one colour.
--   protoq sim examples/oracles/colouring.pq --shots 100
-- The graph is a square with one diagonal. A shot is two bits for each vertex, and vertices 1 and 3 always agree.
import oracles
import search

def edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]

def proper colours = all (\c -> c < 3) colours && all (\(u, v) -> nth u colours != nth v colours) edges

-- `grover` searches one register, so its digits in base 4 are the colours.
def oracle = phase_oracle (nat 8) (\n -> proper (map (\place -> n / place % 4) [64, 16, 4, 1]))

-- Six of the 256 assignments are proper.
def main = box (\() -> map meas (apply (grover 8 5 oracle, ())))
