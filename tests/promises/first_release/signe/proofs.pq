-- Gates defined in Signe are ordinary circuits here, so their stabilizer types can be proved.
-- Try: protoq check examples/signe/proofs.pq

import "gates.sg" as g
import "teleport.sg" as t

check g.had : (X -> Z) & (Z -> X)
check g.quarter : X -> (X + Y) / sqrt(2)
check g.bell : ZI & IZ -> XX & ZZ
check g.toffoli ~ CCX
check t.teleport : (X -> X) & (Z -> Z)

def main = box (\(a, b) -> apply (g.cnot, (apply (g.had, a), b)))
