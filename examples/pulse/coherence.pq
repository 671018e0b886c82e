-- The experiments that characterise a qubit, each as a function of its wait in nanoseconds.
--
--   protoq pulse examples/pulse/coherence.pq -e "t1 50000" -o decay.svg
--   protoq pulse examples/pulse/coherence.pq -e "ramsey 40000"
--   protoq pulse examples/pulse/coherence.pq -e "crowded ramsey 3300" --chip examples/pulse/trio.toml --layout left,middle,right
--   protoq pulse examples/pulse/coherence.pq -e "crowded echo 3300" --chip examples/pulse/trio.toml --layout left,middle,right

-- From 0, the probability of 1 is exp(-t / T1).
def t1 t q = q |> X |> delay t

-- The probability of 0 is (1 + exp(-t / T2)) / 2, unless something shifts the qubit's frequency.
def ramsey t q = q |> H |> delay t |> H

-- The X in the middle turns a steady shift of frequency against itself.
def echo t q = q |> H |> delay (t / 2) |> X |> delay (t / 2) |> H

-- An experiment on the middle of three qubits, with the last one excited. On trio.toml, crosstalk of 150 kHz
-- turns the Ramsey fringe upside down in 3300 ns, and the echo sets it right.
def crowded experiment t (first, middle, last) =
  discard first; discard (X last); experiment t middle

def main = box (ramsey 40000)
