-- Three rounds of a repetition code on five transmons: three hold a logical 1, and two compare their neighbours.
-- The outcome is the six syndrome bits, a round at a time, and then the three data qubits.
--
--   protoq pulse examples/pulse/repetition.pq --chip line:5 -o repetition.png
--   protoq pulse examples/pulse/repetition.pq --chip line:5 -e "memory 4"

def compare (a, b, c) =
  let (a, ab) = CNOT (a, init0 ()) in
  let (b, bc) = CNOT (b, init0 ()) in
  let (b, ab) = CNOT (b, ab) in
  let (c, bc) = CNOT (c, bc) in
  ([meas ab, meas bc], (a, b, c))

def rounds n (a, b, c) =
  if n == 0 then [meas a, meas b, meas c]
  else let (syndrome, code) = compare (a, b, c) in append syndrome (rounds (n - 1) code)

def memory n = rounds n (init1 (), init1 (), init1 ())

def main = memory 3
