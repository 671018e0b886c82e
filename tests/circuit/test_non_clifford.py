"""The counts that are found without decomposing, against those of the decomposed and flattened circuit."""

import os
import random
from collections import defaultdict

import pytest

import protoq
from protoq.circuit import meta, timing
from protoq.circuit.counting import qubits
from protoq.circuit.decomposition import decompose
from protoq.circuit.non_clifford import non_clifford, tdepth
from protoq.circuit.shapes import QUBIT
from protoq.circuit.walk import Walk
from tests.circuit.oracle import random_circuit
from tests.draw.specimens import SPECIMENS

CASES = int(os.environ.get("PROTOQ_RANDOM_CASES", 40))


def gate_by_gate(circuit):
    """T gates, other rotations, and the most T gates on a path."""
    t = rotations = 0
    behind = defaultdict(int)
    for instruction, wires in Walk(decompose(circuit)):
        if (name := instruction.gate.name) != "gphase":
            t, rotations = t + (name in ("T", "Tdg")), rotations + (name == "RZ")
            behind.update(dict.fromkeys(wires, max(behind[wire] for wire in wires) + (name in ("T", "Tdg"))))
    return t, rotations, max(behind.values(), default=0)


def most_qubits(circuit):
    alive = most = circuit.input_types.count(QUBIT)
    for instruction, _ in Walk(circuit):
        alive += instruction.outputs.count(QUBIT) - instruction.inputs.count(QUBIT)
        most = max(most, alive)
    return most


def hierarchy(seed):
    rng = random.Random(seed)
    circuit = random_circuit(rng, rng.randint(2, 4))[0]
    for wrap in rng.choices([meta.invert, meta.control, meta.when, lambda c: meta.repeat(2, c)], k=rng.randint(0, 2)):
        circuit = wrap(circuit) if wrap is not meta.control or circuit.input_types[0] is QUBIT else circuit
    return circuit


@pytest.mark.parametrize("seed", [*range(CASES), "teleport", "ancillas", "logic", "optics"])
def test_counts_equal_those_of_the_flat_circuit(seed):
    circuit = SPECIMENS.get(seed) or hierarchy(seed)
    assert (*non_clifford(circuit), tdepth(circuit).length) == gate_by_gate(circuit)
    assert qubits(circuit) == most_qubits(circuit)


@pytest.mark.parametrize("seed", range(CASES // 2))
def test_a_bound_is_never_too_low(seed, monkeypatch):
    monkeypatch.setattr(timing, "EXACT_UP_TO", 0)
    circuit = hierarchy(seed)
    t, _, depth = gate_by_gate(circuit)
    assert depth <= tdepth(circuit).length <= t


def test_uncomputing_runs_the_same_expansions_backwards():
    circuit = protoq.loads("").circuit("with_computed (box CCX) (box (\\(a, b, c) -> (T a, b, c)))")._circuit
    assert tdepth(circuit).length == gate_by_gate(circuit)[2]


def test_tdepth_in_a_program():
    program = protoq.loads("")
    assert program.eval("(tdepth (box[Qubit^5] (map T)), tdepth (repeat (10 ^ 30) (box T)), tdepth (box H))") == (
        1, 10**30, 0,
    )  # fmt: skip
    assert program.eval("tdepth (box (\\(a, b) -> let (a, b) = CNOT (T a, b) in (a, T b)))") == 2
