"""Files of each format of circuits that use most of what it has, for the fuzzer to mutate."""

QASM = [
    'OPENQASM 2.0;\ninclude "qelib1.inc";\ngate turn(t) a, b { rz(t / 2) a; cx a, b; }\nopaque box a;\n'
    "qreg q[3];\ncreg c[2];\nh q;\nturn(pi) q[0], q[1];\nbarrier q;\nmeasure q[0] -> c[0];\n"
    "if (c == 1) u3(1, 2, 3) q[2];\nreset q[0];\n",
    'OPENQASM 3.0;\ninclude "stdgates.inc";\nconst int n = 3;\ngate turn(t) a { rz(t) a; gphase(t / 2); }\n'
    "qubit[n] q;\nbit[2] c;\nlet r = q[0:1];\nfor int i in [0:n - 2] { ctrl @ inv @ turn(pi * i) q[i], q[i + 1]; }\n"
    "pow(2) @ s r;\nc[0] = measure q[0];\nif (c[0] && !c[1]) { x q[1]; } else { negctrl @ z q[1], q[2]; }\n"
    "delay[20ns] q[0];\nreset q;\n",
    """OPENQASM 3.0;
qubit[2] q; output bit[3] c; output uint[2] n; angle[4] a = pi / 4; int[8] v = -3; duration d = 2 * 8dt;
array[int[4], 2, 2] g = {{0, 1}, {2, 3}};
def f(mutable array[int[4], #dim=1] r, qubit t) -> bit { r[0] += sizeof(r); rx(r[-1]) t; return measure t; }
c[0] = f(g[0:1, 1], q[0]); v[1:2] = "10"; a <<= 1; cnot q[0], q[1]; gpi2(a / 2 + float[32](v)) q[1];
pragma braket unitary([[0, -1im], [1im, 0]]) q[0]
for uint[2] i in {1, 2} { if (popcount(rotl(i, 1)) == 1 && c[0]) n = ~i; barrier; delay[d] q; }
switch (int(c)) { case 1 { ctrl @ pow(2) @ U(1, 2, 3) q[0], q[1]; } default { n[0] = measure q[1]; } }
""",
    'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[2];\ncreg c[2];\n'
    + "U1q(0.5*pi,-1.0/2) q[0];\nRZZ(pi/4) q[0],q[1];\n" * 9
    + "measure q[0] -> c[0];\nc[1] = c[0] ^ c[1];\nif(c[1]==1) gphase(1) q[1];\n",
]
QUIPPER = """Inputs: 0:Qbit, 1:Qbit, 2:Cbit
Comment["delay 20 ns"](0:"q")
Comment["barrier"](0:"a", 1:"b")
QGate["W"]*(0,1) with controls=[-2c] with nocontrol
Subroutine(x3)["f", shape "Q"]* (0) -> (0) with controls=[-1,+2]
QRot["R(2pi/%)",4.0](0) with controls=[+1]
QGate["oracle"](0); [1]
QMeas(1)
CGate["and"](3,1,2)
CSwap(1,2) with controls=[+3]
CDiscard(3)
QPrep(2)
Outputs: 0:Qbit, 1:Cbit, 2:Qbit

Subroutine: "f"
Shape: "Q"
Controllable: yes
Inputs: 0:Qbit
QInit0(1) with nocontrol
QGate["not"](1) with controls=[+0]
QRot["exp(-i%Z)",0.25](1)
GPhase() with t=0.5
QNot(1) with controls=[+0]
QTerm0(1)
Outputs: 0:Qbit
"""
QC = """.v a b c 0
.i a b c
.o a
.c 1
BEGIN turn (x y)
T* x; tof x y 0
END turn
BEGIN
H a
Zd a b c
t3 a' b c
Rz(3pi/2^2) a
swap a b
turn^3 c a
END
"""
STIM = """QUBIT_COORDS(0, 1) 0
RX 0 1
MPP X0*!Y1 Z2
REPEAT 20 {
  CX rec[-2] 0 sweep[1] 2
  DEPOLARIZE1(0.1) 0
  REPEAT 3 {
    ISWAP[tag] 0 1
  }
  MRY !1
  DETECTOR rec[-1]
}
MXX 0 !2
MPAD 1
"""
CIRCUITS = {"qasm": QASM, "quipper": [QUIPPER], "qc": [QC], "stim": [STIM]}
