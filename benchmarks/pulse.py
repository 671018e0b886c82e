"""Pulse simulation beside qutip-qip's `SCQubits`, and lowering at scale."""

import os
import random
import tempfile
import time

import protoq
from benchmarks.measuring import Row, best_time, faster, python, under
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits

SCQUBITS = """
import qutip
from qutip_qip.circuit import QubitCircuit
from qutip_qip.device import SCQubits

circuit = QubitCircuit(4)
circuit.add_gate("SNOT", targets=0)
for qubit in range(3):
    circuit.add_gate("CNOT", controls=qubit, targets=qubit + 1)
processor = SCQubits(4, t1=50_000, t2=40_000)
processor.load_circuit(circuit)
processor.run_state(qutip.basis([3] * 4, [0] * 4))
print(processor.get_full_tlist()[-1])
"""


def ghz(width):
    steps = "".join(f"let (q{i}, q{i + 1}) = CNOT (q{i}, init0 ()) in " for i in range(width - 1))
    return f"let q0 = H (init0 ()) in {steps}[{', '.join(f'q{i}' for i in range(width))}]"


def random_circuit(size):
    """Equal shares of H, T, RZ and CNOT, on any of 100 qubits, so that most CNOTs need several SWAPs."""
    rng, builder = random.Random(0), Builder(qubits(100))
    for _ in range(size):
        gate = rng.choice([gates.H, gates.T, gates.RZ, gates.CNOT])
        angles = (rng.uniform(-3, 3),) if gate.parameter else ()
        builder.gate(gate, *rng.sample(range(100), len(gate.inputs)), parameters=angles)
    return protoq.Circuit(builder.finish(builder.inputs))


def whole_process(width, cache, runs=1):
    environment = {**os.environ, "PROTOQ_CACHE_DIR": cache}
    return best_time(lambda: python("-m", "protoq", "pulse", "-e", ghz(width), env=environment), runs)


def simulation():
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = whole_process(4, cache), whole_process(4, cache, runs=3)
    start = time.perf_counter()
    their_ns = float(python("-c", SCQUBITS))
    theirs = time.perf_counter() - start
    schedule = protoq.loads("").circuit(ghz(4)).schedule()
    yield faster("A noisy 4-transmon GHZ state, whole process, warm cache", warm, "qutip-qip", theirs, 10)
    yield Row("The same with a cold cache", f"{cold:.3g} s; {theirs / cold:.2f} times as fast", "", None)
    lengths = f"{schedule.duration_ns} ns; qutip-qip's cross-resonance pulses last {their_ns:.0f} ns"
    yield Row("The length of those pulses, which favours protoq", lengths, "", None)
    gap = abs(schedule.pulse().fidelity - schedule.pulse(solver="full").fidelity)
    fast, full = best_time(schedule.pulse), best_time(lambda: schedule.pulse(solver="full"), runs=1)
    measured = f"{fast:.3g} s against {full:.3g} s; fidelities differ by {gap:.1g}"
    yield Row("`channels` against `full` on the same waveform, in process", measured, "", None)
    with tempfile.TemporaryDirectory() as cache:
        yield under("A noisy 6-transmon GHZ state, whole process, cold cache", whole_process(6, cache), 20)


def lowering():
    per_gate = {}
    for size in (10_000, 100_000):
        circuit = random_circuit(size)
        start = time.perf_counter()
        schedule = circuit.schedule("grid:10x10")
        seconds = time.perf_counter() - start
        native = len(schedule._checked.timelines.gates)
        per_gate[size] = seconds / native * 1e6
    yield under(f"Lowering and checking 100,000 gates on a 10x10 grid, into {native:,} native gates", seconds, 30)
    measured = f"{per_gate[10_000]:.1f} µs at 10,000 gates; {per_gate[100_000]:.1f} µs at 100,000"
    yield Row(
        "Its time for each native gate",
        measured,
        "linear: within 1.5 times",
        per_gate[100_000] < 1.5 * per_gate[10_000],
    )
    text = schedule.to_pstt()
    start = time.perf_counter()
    same = protoq.loads(text, "pstt").schedule().duration_ns == schedule.duration_ns
    measured = f"{len(text) / 1e6:.0f} MB in {time.perf_counter() - start:.3g} s"
    yield Row("Parsing and checking its printed term", measured, "no recursion failure", same)


def run():
    yield from simulation()
    yield from lowering()
    duration = protoq.loads("").circuit(ghz(2)).schedule("line:2").duration_ns
    yield Row("A Bell pair on `line:2`", f"{duration} ns", "at most 80 ns", duration <= 80)
