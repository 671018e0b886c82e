import os
import random
from collections import Counter
from itertools import permutations

import pytest
from qiskit.transpiler import CouplingMap

import protoq
from tests.pulse.circuits import circuit, ghz, qasm, random_dynamic_circuit, write_chip

CASES = int(os.environ.get("PROTOQ_PULSE_CASES", 12))


def count(schedule, name):
    return sum(
        gate.gate == name and gate.qubits[0] == qubit for qubit, own in schedule.timelines.items() for gate in own
    )


def heavy_hex(folder, figures=lambda: ("t1_ns = 50000", "")):
    edges = sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(5).get_edges()})
    return write_chip(folder, [figures()[0] for _ in range(57)], {edge: figures()[1] for edge in edges})


@pytest.mark.parametrize("seed", range(3 * CASES))
def test_routed_dynamic_circuits_keep_their_distribution(seed, tmp_path):
    rng = random.Random(seed)
    source = random_dynamic_circuit(rng, most=6, length=40)
    uneven = [f"t1_ns = {rng.randint(2000, 90000)}" for _ in range(7)]
    chip = rng.choice(["line:6", "ring:7", write_chip(tmp_path, uneven, {(i, i + 1): "" for i in range(6)})])
    layout = rng.sample([f"q{i}" for i in range(6)], 2) if seed % 3 == 0 else None
    schedule = source.schedule(chip, policy=rng.choice(["asap", "alap"]), decouple=seed % 4 == 0, layout=layout)
    assert layout is None or schedule.inputs[:2] == tuple(layout)
    native = protoq.loads(schedule.to_pstt(), "pstt")
    assert native.schedule().timelines == schedule.timelines
    found, expected = Counter(), Counter(source.simulate("+-1").probabilities)
    for outcome, chance in (
        native.circuit().simulate("+-1".ljust(len(schedule.timelines) + 1, "0")).probabilities.items()
    ):
        found[outcome[: len(schedule.outputs)]] += chance
    assert all(abs(found[outcome] - expected[outcome]) < 1e-9 for outcome in found | expected)


def test_a_barrier_keeps_gates_apart_and_makes_wires_wait():
    schedule = qasm("qubit q; bit c; for int i in [1:500] { x q; barrier q; } c = measure q;").schedule()
    assert (count(schedule, "X"), schedule.duration_ns) == (500, 10_500)
    assert count(qasm("qubit[2] q; cz q[0], q[1]; barrier q[0]; cz q[0], q[1];").schedule(), "CZ") == 2
    for wait in ("delay[700ns] q[1]; barrier q;", "delay[680ns] q;"):
        for options in ({}, {"defer": True}, {"policy": "alap"}):
            timelines = qasm(f"qubit[2] q; bit[2] c; x q[0]; {wait} c = measure q;").schedule(**options).timelines
            assert [own[-1].start for own in timelines.values()] == [700, 700]
    after_reading = qasm("qubit[2] q; bit[2] c; c[0] = measure q[0]; barrier q; c[1] = measure q[1];")
    assert [after_reading.schedule(policy=policy).duration_ns for policy in ("asap", "alap")] == [1000, 1000]


@pytest.mark.parametrize("options", [{}, {"defer": True}, {"policy": "alap"}])
def test_an_idle_wire_passes_a_wait_from_one_barrier_to_the_next(options):
    chain = "qubit[4] q; delay[1us] q[0]; barrier q[0], q[1]; barrier q[1], q[2]; barrier q[2], q[3]; x q[3];"
    schedule = qasm(chain).schedule(**options)
    assert (schedule.duration_ns, len(schedule.timelines)) == (1020, 2)


def test_a_delay_in_dt(tmp_path):
    source = qasm("bit c; x $0; delay[160dt] $0; c = measure $0;")
    assert source.schedule(write_chip(tmp_path, [""], {}, "dt_ns = 0.25")).duration_ns == 20 + 40 + 500
    with pytest.raises(protoq.ProtoqError, match="dt_ns"):
        source.schedule()


def test_a_measured_qubit_is_used_again():
    rounds = "for int r in [0:2] { cx q[0], q[1]; cx q[2], q[1]; c[r] = measure q[1]; reset q[1]; }"
    source = qasm(f"qubit[3] q; bit[3] c; {rounds}")
    assert count(source.schedule("line:3"), "CZ") == 6
    with pytest.raises(protoq.ProtoqError, match="deferred"):
        source.schedule("line:3", defer=True)
    coins = protoq.loads("").circuit("(meas (H (init0 ())), meas (H (init0 ())))")
    assert [coins.schedule(chip).duration_ns for chip in ("line:1", "line:2")] == [1540, 520]


def test_no_echo_goes_where_there_is_no_phase():
    waiting = qasm("qubit[2] q; bit[2] c; x q[0]; delay[20us] q[1]; c = measure q;")
    assert count(waiting.schedule(policy="alap", decouple=True), "X") == 1
    late = circuit(2, "H 0, X 1, delay:9000 1")
    assert count(late.schedule(policy="alap", decouple=True, input="00"), "X") == 1
    assert count(late.schedule(policy="alap", decouple=True, input="+0"), "X") == 3
    assert late.pulse(policy="alap", decouple=True).fidelity == late.pulse(policy="alap").fidelity


def test_the_placement_is_the_best_of_all(tmp_path):
    rng = random.Random(0)

    def figures():
        own = f"t1_ns = {rng.randint(5000, 200000)}\nreadout_error = {rng.uniform(0, 0.1)}"
        return own, f"gate_error = {{ CZ = {rng.uniform(0.002, 0.05)} }}"

    chip, source = heavy_hex(tmp_path, figures), circuit(3, "H 0, CNOT 0 1, CNOT 1 2, meas 0, meas 1, meas 2")
    graph = CouplingMap.from_heavy_hex(5)
    chains = [(a, middle, b) for middle in range(57) for a, b in permutations(graph.neighbors(middle), 2)]
    pinned = [source.schedule(chip, layout=[f"q{i}" for i in chain]).estimated_fidelity for chain in chains]
    assert source.schedule(chip).estimated_fidelity == pytest.approx(max(pinned), abs=1e-4)


def test_a_dead_qubit_is_avoided(tmp_path):
    chip = write_chip(tmp_path, ["t1_ns = 300", "t1_ns = 100000", "t1_ns = 100000"], {(0, 1): "", (1, 2): ""})
    assert set(ghz(2).schedule(chip).timelines) == {"q1", "q2"}


def test_a_ring_is_found_in_a_heavy_hex_map(tmp_path):
    ring = circuit(12, ", ".join(f"CZ {i} {(i + 1) % 12}" for i in range(12)))
    assert count(ring.schedule(heavy_hex(tmp_path)), "CZ") == 12


@pytest.mark.parametrize("closing", [False, True])
def test_groups_are_packed_into_the_parts_of_a_chip(closing, tmp_path):
    chip = write_chip(tmp_path, [""] * 10, {(i, i + 1): "" for i in range(9) if i != 5})
    source = qasm(
        "qubit[10] q; cz q[0], q[9]; cz q[9], q[1]; cz q[2], q[8]; cz q[8], q[3]; barrier q;"
        + "cz q[4], q[7]; cz q[5], q[6];"
        + "cz q[0], q[1]; cz q[2], q[3];" * closing
    )
    assert len(source.schedule(chip).timelines) == 10


def test_idle_wires_are_not_placed():
    schedule = qasm("qubit[27] q; bit[2] c; h q[4]; cx q[4], q[9]; barrier q; c = measure q[{4, 9}];").schedule(
        "line:2"
    )
    assert (list(schedule.timelines), schedule.inputs.count(None)) == (["q0", "q1"], 25)


def test_layouts_and_physical_qubits():
    assert ghz(3).schedule("grid:2x3", layout=["q3", "q5", "q4"]).inputs == ("q3", "q5", "q4")
    assert ghz(2).schedule(layout=["q7", "q6"]).outputs == ("q7", "q6")
    physical = qasm("bit c; h $3; swap $3, $4; c = measure $4;").schedule("line:6")
    assert (list(physical.timelines), physical.outputs, count(physical, "CZ")) == (["q3", "q4"], ("q4",), 3)
    with pytest.raises(protoq.ProtoqError, match=r"`\$3`"):
        qasm("x $3;").schedule("line:2")
    for layout, message in [
        (["q0"], "names 1 qubit"),
        (["q0", "q0"], "twice"),
        (["q0", "q9"], "no qubit"),
        ("q0", "list"),
    ]:
        with pytest.raises(protoq.ProtoqError, match=message):
            ghz(2).schedule("line:3", layout=layout)


def test_tiny_rotations_survive():
    schedule = circuit(2, "CP:1e-7 0 1, RZ:1e-8 0").schedule()
    assert count(schedule, "CZ") == 2
    assert count(circuit(2, "CNOT 0 1, T 0, CZ 0 1, CNOT 1 0, RX:0.3 1, CNOT 0 1, CZ 1 0").schedule(), "CZ") <= 3
    assert circuit(2, "CNOT 0 1, CNOT 1 0, CNOT 0 1").schedule().outputs == ("q1", "q0")


def test_the_estimate_is_near_the_simulation_and_needs_none():
    schedule = ghz(4).schedule()
    assert schedule.estimated_fidelity == pytest.approx(schedule.pulse().fidelity, abs=4e-3)
    assert 0 < ghz(300).schedule().to_dict()["estimated_fidelity"] < 0.01
