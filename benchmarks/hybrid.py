"""Hybrid programs: a kernel with a changing angle beside Qiskit Aer, and the two examples that do real work."""

from collections.abc import Iterator
from math import comb
from pathlib import Path

import protoq
from benchmarks.measuring import Row, best_time, faster, under

EXAMPLES = Path(__file__).parent.parent / "examples" / "hybrid"
HYDROGEN_HARTREE = -1.1373
RUNS = 10_000
STEP = 0.0003

PROGRAM = f"""
qubit r[4]
var m[4] = false
var ones = 0
for run = 1 to {RUNS} {{
  invoke {{
    var theta = run * {STEP}
    for i = 0 to 3 {{ Prep(r[i]); H(r[i]); RZ(theta)(r[i]) }}
    for i = 0 to 3 {{ CNOT(r[i], r[(i + 1) % 4]) }}
    for i = 0 to 3 {{ RY(theta)(r[i]); T(r[i]) }}
    for i = 0 to 3 {{ Meas(r[i], m[i]); ones := ones + int(m[i]) }}
  }}
}}
output ones
"""


def ours() -> int:
    """Parsing, checking and compiling are timed too."""
    return protoq.loads(PROGRAM, "pqh").run(seed=1).shots[0]["ones"]


def aer() -> int:
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter
    from qiskit_aer import AerSimulator

    theta, circuit = Parameter("theta"), QuantumCircuit(4, 4)
    for i in range(4):
        circuit.h(i)
        circuit.rz(theta, i)
    for i in range(4):
        circuit.cx(i, (i + 1) % 4)
    for i in range(4):
        circuit.ry(theta, i)
        circuit.t(i)
    circuit.measure(range(4), range(4))
    simulator, ones = AerSimulator(method="statevector"), 0
    for run in range(1, RUNS + 1):
        bound = circuit.assign_parameters([run * STEP])
        (outcome,) = simulator.run(bound, shots=1, seed_simulator=run).result().get_counts()
        ones += outcome.count("1")
    return ones


def hydrogen() -> Row:
    shots = []
    seconds = best_time(lambda: shots.extend(protoq.load(EXAMPLES / "hydrogen.pqh").run(seed=1).shots), runs=1)
    error = abs(shots[0]["energy"] - HYDROGEN_HARTREE)
    assert error < 0.01, shots
    return under(f"A variational eigensolver for H₂, to {error:.4f} hartree", seconds, 60)


def memory() -> Row:
    shots = []
    path = EXAMPLES / "repetition_memory.pqh"
    seconds = best_time(lambda: shots.extend(protoq.load(path).run(1000, seed=1).shots), runs=1)
    # A round fails when most of the 15 qubits flip.
    expected = 1000 * 15 * sum(comb(15, k) * 0.1**k * 0.9 ** (15 - k) for k in range(8, 16))
    assert sum(shot["failed"] for shot in shots) < expected + 5
    return under("1,000 shots of a distance-15 repetition-code memory, decoded in each of 15 rounds", seconds, 60)


def run() -> Iterator[Row]:
    import qiskit_aer  # noqa: F401  (so that importing it is not timed)

    totals = {}
    our_time = best_time(lambda: totals.update(ours=ours()))
    their_time = best_time(lambda: totals.update(aer=aer()), runs=1)
    # One run's count of ones has a standard deviation of at most 2.
    assert abs(totals["ours"] - totals["aer"]) < 5 * 2 * (2 * RUNS) ** 0.5, totals
    work = f"{RUNS:,} runs of a 4-qubit kernel of 20 gates with a changing angle"
    yield faster(work, our_time, "Qiskit Aer, one call at a time,", their_time, 1)
    yield hydrogen()
    yield memory()
