"""A kernel with a changing angle, run again and again, beside binding and running the same circuit in Qiskit Aer."""

from collections.abc import Iterator

import protoq
from benchmarks.measuring import Row, best_time, faster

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


def run() -> Iterator[Row]:
    import qiskit_aer  # noqa: F401  (so that importing it is not timed)

    totals = {}
    our_time = best_time(lambda: totals.update(ours=ours()))
    their_time = best_time(lambda: totals.update(aer=aer()), runs=1)
    # One run's count of ones has a standard deviation of at most 2.
    assert abs(totals["ours"] - totals["aer"]) < 5 * 2 * (2 * RUNS) ** 0.5, totals
    work = f"{RUNS:,} runs of a 4-qubit kernel of 20 gates with a changing angle"
    yield faster(work, our_time, "Qiskit Aer, one call at a time,", their_time, 1)
