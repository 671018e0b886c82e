-- What an 8-bit adder costs in T gates, and proofs that the cheaper circuits still add.
import arith

def main = carry_adder 8

-- Written out, with rotations merged, and with its carries measured out: [98, 56, 28].
def costs = map tcount [decompose main, optimize main, minimize_t main]

check optimize main ~ adder 8
check minimize_t main ~ adder 8

-- `optimize` keeps the global phase, so its result may be controlled.
check control (optimize (adder 2)) ~ control (adder 2)
