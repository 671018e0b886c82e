-- A Bell pair, from source to fidelity.
--
--   protoq schedule examples/pulse/bell.pq
--   protoq pulse examples/pulse/bell.pq -o populations.svg
--   protoq pulse examples/pulse/bell.pq -e measured --chip examples/pulse/trio.toml --shots 1000

def main = CNOT (H (init0 ()), init0 ())

def measured = let (a, b) = main in (meas a, meas b)
