import random
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits
from protoq.pulse.chip_files import load_chip
from tests.circuit.oracle import QISKIT, operator, random_circuit, with_controls
from tests.pulse.circuits import circuit, ghz, random_dynamic_circuit, write_chip


def uneven_chip(rng, folder, name):
    shape = load_chip(name)
    own = [f"durations_ns = {{ SX = {rng.randint(9, 40)}, X = {rng.randint(9, 40)} }}" for _ in shape.transmons]
    pairs = [tuple(shape.numbers[qubit] for qubit in coupler.qubits) for coupler in shape.couplers]
    return write_chip(folder, own, {pair: f"durations_ns = {{ CZ = {rng.randint(25, 90)} }}" for pair in pairs})


def in_order(schedule):
    """Every gate once, each after all that precede it on its timelines."""
    pending = {qubit: list(reversed(timeline)) for qubit, timeline in schedule.timelines.items()}
    while any(pending.values()):
        heads = [timeline[-1] for timeline in pending.values() if timeline]
        gate = next(head for head in heads if all(pending[qubit][-1] == head for qubit in head.qubits))
        for qubit in gate.qubits:
            pending[qubit].pop()
        yield gate


def assert_implements(schedule, expected):
    """The native gates, multiplied by Qiskit, give this matrix from the inputs to the outputs and leave the rest 0."""
    names = list(schedule.timelines)
    count, size = len(names), len(expected)
    native = QuantumCircuit(count)
    for gate in in_order(schedule):
        if gate.gate != "delay":
            angles = () if gate.angle is None else (gate.angle,)
            native.append(QISKIT[gate.gate](*angles), [names.index(qubit) for qubit in gate.qubits])

    def embedded(state, wires):
        bits = [f"{index:0{len(wires)}b}" for index in range(size)]
        whole = np.zeros(2**count, complex)
        whole[[sum(int(b) << names.index(qubit) for b, qubit in zip(row, wires, strict=True)) for row in bits]] = state
        return whole

    # On a random state, two unitaries agree up to phase only if they do everywhere.
    state = np.array([1, 1j]) @ np.random.default_rng(0).normal(size=(2, size))
    state /= np.linalg.norm(state)
    found = Statevector(embedded(state, schedule.inputs)).evolve(native).data
    wanted = embedded(expected @ state, schedule.outputs)
    assert np.abs(found - np.vdot(wanted, found) * wanted).max() < 1e-9


def assert_tiled(schedule):
    for timeline in schedule.timelines.values():
        now = 0
        for gate in timeline:
            assert gate.start == now
            now += gate.duration
        assert now == schedule.duration_ns


@pytest.mark.parametrize("seed", range(30))
def test_random_circuits(seed, tmp_path):
    rng = random.Random(seed)
    chip = uneven_chip(rng, tmp_path, ["line:6", "ring:7", "grid:2x3"][seed % 3])
    width = rng.randint(2, 4)
    parts = [random_circuit(rng, width, levels=1) for _ in range(3)]
    builder = Builder(qubits(width))
    wires = [builder.gate(gates.RZ, wire, parameters=(0.0,))[0] for wire in builder.inputs]  # so that all are placed
    for part, _ in parts:
        wires = builder.call(part, wires)
    source = protoq.Circuit(builder.finish(wires))
    schedule = source.schedule(chip, policy=rng.choice(["asap", "alap"]), decouple=rng.random() < 0.4)
    assert_tiled(schedule)
    assert_implements(schedule, np.linalg.multi_dot([matrix for _, matrix in reversed(parts)]))
    assert protoq.loads(schedule.to_pstt(), "pstt").schedule().timelines == schedule.timelines


@pytest.mark.parametrize("name", [name for name in QISKIT if not gates.GATES[name].root])
@pytest.mark.parametrize("controls", [2, 3])
def test_controlled_gates_fit_a_chip_with_no_spare_qubit(name, controls):
    gate = gates.GATES[name]
    angles, width = (0.7,) * bool(gate.parameter), controls + len(gate.inputs)
    builder = Builder(qubits(width))
    builder.gate(gate, *range(controls, width), parameters=angles, controls=range(controls))
    schedule = protoq.Circuit(builder.finish(range(width))).schedule(f"ring:{width}")
    assert_implements(schedule, with_controls(operator(QISKIT[name](*angles)), controls))


@pytest.mark.parametrize(("chip", "used"), [("grid:2x4", 8), (None, 13)])
def test_many_controls_take_ancillas_only_where_there_is_room(chip, used):
    builder = Builder(qubits(8))
    builder.gate(gates.X, 7, controls=range(7))
    schedule = protoq.Circuit(builder.finish(range(8))).schedule(chip)
    assert len(schedule.timelines) == used
    assert_implements(schedule, with_controls(np.array([[0, 1], [1, 0]]), 7))


@pytest.mark.parametrize("tilt", [0, 1e-14, 1e-12, 1e-7, np.pi / 2, np.pi / 2 + 1e-9, np.pi - 1e-12, np.pi, 2 * np.pi])
def test_rotations_near_the_special_angles(tilt):
    reference = QuantumCircuit(1)
    for step in [("h",), ("h",), ("rz", 0.3), ("ry", tilt), ("rz", -2.1), ("h",), ("h",)]:
        getattr(reference, step[0])(*step[1:], 0)
    schedule = circuit(1, f"H 0, H 0, RZ:0.3 0, RY:{tilt!r} 0, RZ:-2.1 0, H 0, H 0").schedule()
    assert_implements(schedule, operator(reference))


def names(schedule, qubit="q0"):
    return [gate.gate for gate in schedule.timelines[qubit] if gate.gate != "RZ"]


def test_a_bell_pair_takes_three_layers():
    schedule = ghz(2).schedule("line:2")
    assert (schedule.duration_ns, schedule.inputs, schedule.outputs) == (80, ("q0", "q1"), ("q0", "q1"))


def test_runs_merge_but_not_across_a_delay():
    assert circuit(1, "H 0, Z 0, H 0, X 0").schedule().timelines == {"q0": ()}
    assert names(circuit(1, "H 0, delay:0 0, H 0, delay:30 0, Y 0").schedule()) == ["SX", "delay", "SX", "delay", "X"]


def test_the_policy_places_the_slack():
    source = circuit(2, "X 0, delay:100 1")
    assert names(source.schedule(policy="asap")) == ["X", "delay"]
    assert names(source.schedule(policy="alap")) == ["delay", "X"]


def test_echoes_are_paired_and_staggered():
    schedule = circuit(3, "delay:800 0, delay:800 1, delay:800 2").schedule("ring:3", decouple=True)
    ends = [[gate.start + 20 for gate in timeline if gate.gate == "X"] for timeline in schedule.timelines.values()]
    assert ends == [[200, 600], [400, 800], [200, 400, 600, 800]]
    assert names(circuit(1, "delay:50 0").schedule(decouple=True)) == ["delay"]
    assert names(circuit(2, "meas 0, delay:2000 1").schedule(decouple=True)) == ["meas", "delay"]


def test_ancillas_reuse_qubits():
    clean = circuit(1, "init0, CZ 0 1, term0 1, init1, CZ 0 2, term1 2, init0, CZ 0 3, term0 3").schedule("line:5")
    assert list(clean.timelines) == ["q0", "q1"]
    assert_implements(clean, np.diag([1, -1]))
    assert names(circuit(1, "H 0, discard 0, init1").schedule("line:1")) == ["SX", "reset", "X"]


def test_a_chain_is_placed_without_swaps():
    schedule = circuit(5, "CZ 3 0, CZ 0 4, CZ 4 1, CZ 1 2").schedule("line:7")
    assert Counter(gate.gate for gate in in_order(schedule))["CZ"] == 4


def test_chips_that_do_not_fit(tmp_path):
    with pytest.raises(protoq.ProtoqError, match="too small: it has 2 qubits, and the circuit needs 3"):
        ghz(3).schedule("line:2")
    islands = write_chip(tmp_path, [""] * 4, {(0, 2): "", (1, 3): ""})
    with pytest.raises(protoq.ProtoqError, match="not connected"):
        ghz(3).schedule(islands)
    assert circuit(4, "CZ 0 1, CZ 2 3").schedule(islands).duration_ns == 40


def test_long_and_wide_terms_print_and_check():
    for source in (circuit(1, "X 0, delay:1 0, " * 1500), ghz(1100)):
        schedule = source.schedule()
        assert protoq.loads(schedule.to_pstt(), "pstt").schedule().duration_ns == schedule.duration_ns


@pytest.mark.parametrize("seed", range(50))
def test_deferred_measurement_keeps_the_distribution(seed):
    source = random_dynamic_circuit(random.Random(seed))
    schedule = source.schedule(defer=True)
    assert_tiled(schedule)
    native = protoq.loads(schedule.to_pstt(), "pstt").circuit()
    found = Counter()
    placed = "".join(symbol for symbol, qubit in zip("+-1", schedule.inputs, strict=True) if qubit)
    for outcome, probability in native.simulate(placed.ljust(len(schedule.timelines), "0")).probabilities.items():
        found[outcome[: len(schedule.outputs)]] += probability
    expected = Counter(source.simulate("+-1").probabilities)
    assert all(abs(found[outcome] - expected[outcome]) < 1e-9 for outcome in found | expected)
