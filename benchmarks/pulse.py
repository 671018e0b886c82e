"""Pulse simulation beside qutip-qip's `SCQubits` and Aer's device models, and lowering beside Qiskit's transpiler."""

import os
import random
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

import protoq
from benchmarks.measuring import Row, best_time, faster, python, under
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits

ROOT = Path(__file__).parent.parent
CORPUS = ROOT.parent / "shared" / "corpus" / "qasm"
ROUTED = [
    *(f"feynman/{name}" for name in ("barenco_tof_4", "gf2^4_mult", "hwb6", "mod_red_21", "rc_adder_6")),
    *(f"qasmbench/{name}" for name in ("adder_n10", "dnn_n8", "multiply_n13", "qft_n18", "qpe_n9")),
]
ON_DEVICES = ["wstate_n3", "fredkin_n3", "hs4_n4", "lpn_n5"]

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


def chip_file(folder, size, edges, coupler=""):
    """With the figures of the built-in chips."""
    tables = ["[[qubits]]\nt1_ns = 50_000\nt2_ns = 40_000"] * size
    tables += [f'[[couplers]]\nqubits = ["q{a}", "q{b}"]\n{coupler}' for a, b in edges]
    (path := Path(folder, "chip.toml")).write_text("\n".join(tables))
    return path


def cz_count(schedule):
    return sum(gate.gate == "CZ" for timeline in schedule.timelines.values() for gate in timeline) // 2


def routing(names=ROUTED):
    from qiskit import QuantumCircuit, transpile
    from qiskit.transpiler import CouplingMap

    for title in ("a line", "a grid", "a heavy-hex map"):
        ratios = {}
        for name in names:
            theirs = QuantumCircuit.from_qasm_file(CORPUS / f"{name}.qasm")
            side = int((theirs.num_qubits - 1) ** 0.5) + 1
            graph = {
                "a line": CouplingMap.from_line(theirs.num_qubits),
                "a grid": CouplingMap.from_grid(side, side),
                "a heavy-hex map": CouplingMap.from_heavy_hex(5),
            }[title]
            basis = ["cz", "sx", "x", "rz"]
            routed = transpile(theirs, basis_gates=basis, coupling_map=graph, optimization_level=3, seed_transpiler=0)
            with tempfile.TemporaryDirectory() as folder:
                chip = chip_file(folder, graph.size(), sorted({tuple(sorted(edge)) for edge in graph.get_edges()}))
                ours = cz_count(protoq.load(CORPUS / f"{name}.qasm").circuit().schedule(chip))
            ratios[name] = ours / routed.count_ops()["cz"]
        mean, worst = geometric_mean(ratios.values()), max(ratios, key=ratios.get)
        measured = f"{mean:.3f} of Qiskit's level 3; at worst {ratios[worst]:.3f}, on {Path(worst).name}"
        met = mean <= 1 and ratios[worst] <= 1.2
        yield Row(f"CZ gates of {len(names)} circuits on {title}", measured, "at most 1; none above 1.2", met)


def aer_outcomes(simulator, schedule):
    """Aer's model of the backend, on the same native gates and qubits. It has no decay while a qubit waits."""
    from qiskit import QuantumCircuit

    native, shots = QuantumCircuit(simulator.target.num_qubits, len(schedule.outputs)), 100_000
    for event in schedule._checked.timelines:
        name, on, angle = event.gate
        if name in ("SX", "X", "CZ", "RZ"):
            getattr(native, name.lower())(*[angle] * (name == "RZ"), *(int(qubit[1:]) for qubit in on))
    native.measure([int(qubit[1:]) for qubit in schedule.outputs], native.clbits)
    return {key[::-1]: count / shots for key, count in simulator.run(native, shots=shots).result().get_counts().items()}


def devices():
    if not find_spec("qiskit_ibm_runtime"):
        yield Row("Outcomes on FakeTorino and FakeFez", "not measured: this needs qiskit-ibm-runtime", "", None)
        return
    from qiskit_aer import AerSimulator
    from qiskit_ibm_runtime.fake_provider import FakeFez, FakeTorino

    circuits = {name: protoq.load(CORPUS / "qasmbench" / f"{name}.qasm").circuit() for name in ON_DEVICES}
    circuits["ghz_n4"] = protoq.loads("").circuit(f"map meas ({ghz(4)})")
    for backend in (FakeTorino(), FakeFez()):
        gaps, simulator = {}, AerSimulator.from_backend(backend, method="density_matrix", seed_simulator=0)
        with tempfile.TemporaryDirectory() as folder:
            chip = protoq.chip_from_qiskit(backend, Path(folder, "chip.toml"))
            for name, circuit in circuits.items():
                schedule = circuit.schedule(chip)
                ours, theirs = schedule.pulse().probabilities, aer_outcomes(simulator, schedule)
                gaps[name] = max(abs(ours.get(key, 0) - theirs.get(key, 0)) for key in ours | theirs)
        worst = max(gaps, key=gaps.get)
        measured = f"at most {gaps[worst]:.4f} from Aer's `from_backend`, on {worst}"
        yield Row(f"Outcomes of {len(gaps)} circuits on {backend.name}", measured, "within 0.03", gaps[worst] <= 0.03)


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def crosstalk():
    with tempfile.TemporaryDirectory() as folder:
        chip = chip_file(folder, 5, [(i, i + 1) for i in range(4)], "zz_khz = 150")
        schedule = protoq.loads("").circuit(ghz(5)).schedule(chip)
    schedule.waveforms()  # both solvers need the calibrations
    (fast, ours), (full, theirs) = timed(schedule.pulse), timed(lambda: schedule.pulse(solver="full"))
    yield faster("A 5-transmon GHZ state with ZZ crosstalk", ours, "`full`", theirs, 10)
    gaps = [abs(fast.probabilities.get(key, 0) - chance) for key, chance in full.probabilities.items()]
    gap = max(abs(fast.fidelity - full.fidelity), *gaps)
    yield Row("Its fidelity and probabilities", f"within {gap:.1g} of `full`", "within 1e-4", gap <= 1e-4)


def dynamic():
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "PROTOQ_CACHE_DIR": cache}
        code = ("-m", "protoq", "pulse", str(ROOT / "examples" / "pulse" / "repetition.pq"))
        _, seconds = timed(lambda: python(*code, env=environment))
        yield under("Three rounds of a repetition code on 5 transmons, whole process, cold cache", seconds, 30)
        wide = ("-m", "protoq", "pulse", "-e", ghz(12), "--solver", "trajectories", "--shots", "200")
        _, seconds = timed(lambda: python(*wide, env=environment))
        yield under("A 12-transmon GHZ state by 200 trajectories, whole process", seconds, 60)


def run():
    yield from simulation()
    yield from crosstalk()
    yield from dynamic()
    if CORPUS.is_dir():
        yield from routing()
        yield from devices()
    yield from lowering()
    duration = protoq.loads("").circuit(ghz(2)).schedule("line:2").duration_ns
    yield Row("A Bell pair on `line:2`", f"{duration} ns", "at most 80 ns", duration <= 80)
