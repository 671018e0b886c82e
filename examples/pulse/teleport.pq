-- Teleportation as a device does it. Bob's qubit waits 500 ns for Alice's readouts and 200 ns more for their bits,
-- and his corrections act on what was read. Deferring the readouts hides that wait, and most of the error with it.
--
--   protoq schedule examples/pulse/teleport.pq
--   protoq pulse examples/pulse/teleport.pq --input 1 -o teleport.png
--   protoq pulse examples/pulse/teleport.pq --input 1 --defer

def correct pauli bit q = let (bit, q) = apply (when (box[Qubit] pauli), (bit, q)) in discard_bit bit; q

def main message =
  let (alice, bob) = CNOT (H (init0 ()), init0 ()) in
  let (message, alice) = CNOT (message, alice) in
  bob |> correct X (meas alice) |> correct Z (meas (H message))
