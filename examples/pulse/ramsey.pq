-- A Ramsey fringe. The pulses' carrier is 1 MHz from the qubit and runs on between them, so the probability of 1
-- swings once a microsecond, and fades with T2.
--
--   protoq pulse examples/pulse/ramsey.pq --chip examples/pulse/probe.toml -e "ramsey t" --for "t=waits" -o ramsey.png

gate Detuned : Qubit -o Qubit

def ramsey t q = q |> Detuned |> delay t |> Detuned

def waits = map (\i -> 50 * i) (range 0 81)

def main = box (ramsey 500)
