-- A Rabi curve. The argument of `Probe` scales its amplitude, and the probability of 1 is sin²(πs/2), less the decay.
--
--   protoq pulse examples/pulse/rabi.pq --chip examples/pulse/probe.toml -e "Probe s" --for "s=scales" -o rabi.png

gate Probe : Real -o Qubit -o Qubit

def scales = map (\i -> real i / 10) (range 0 41)

def main = box (Probe 1)
