-- Equalities at sizes that no matrix reaches. `protoq check` proves them all.
import arith
import qft

def main = minimize_t (carry_adder 4)

-- Another construction of the same map, which measures its carries away.
check minimize_t (carry_adder 16) ~ adder 16
check adder 256 : clean
check decompose (qft 16) ~ qft 16

-- The body is proved once, however often it runs.
check repeat (10 ^ 20) (decompose (adder 4)) ~ repeat (10 ^ 20) (adder 4)

-- A claim may use the program's own numbers.
def tilt = 0.001
check RZ tilt : X -> cos(tilt) * X + sin(tilt) * Y
check RZ tilt ~[tilt] id
