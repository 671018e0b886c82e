"""Meta-operations on circuits whose assertions hold only on a subspace: encoders, decoders and promised ancillas.

A false `term` projects, so every circuit has a matrix, and two with one matrix are clean on the same inputs.
"""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import protoq
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally
from protoq.circuit.decomposition import decompose
from protoq.circuit.shapes import qubits
from protoq.circuit.walk import Walk
from tests.circuit.oracle import matrix_of, with_controls
from tests.seeds import batches

GATES = [gates.X, gates.H, gates.T, gates.Y, gates.CZ, gates.SWAP, gates.CCX, gates.CCX, *[gates.CNOT] * 4]
WIDEST, LONGEST = 4, 50


class Known(NamedTuple):
    circuit: Circuit
    spelled: Circuit
    """With `compose` for each `with_computed`."""
    matrix: np.ndarray

    @property
    def ends(self):
        return len(self.circuit.input_types), len(self.circuit.output_types)


def leaf(rng):
    builder = Builder(qubits(rng.randint(1, 3)))
    builder.phase, undo = rng.choice([0, 0, 0.7]), []
    for _ in range(rng.randint(1, 6)):
        alive, choice = rng.sample(list(builder.alive), len(builder.alive)), rng.random()
        if choice < 0.25 and len(alive) < WIDEST:
            start = rng.choice([gates.INIT0, gates.INIT0, gates.INIT1])
            undo.append((start, builder.gate(start)))
        elif choice < 0.35 and len(alive) > 1:
            builder.gate(rng.choice([gates.TERM0, gates.TERM0, gates.TERM1]), alive[0])
        else:
            gate = rng.choice([gate for gate in GATES if len(gate.inputs) <= len(alive)])
            undo.append((gate, builder.gate(gate, *alive[: len(gate.inputs)])))
    for gate, wires in reversed(undo) if rng.random() < 0.5 else ():
        # Leaving a gate out of the uncomputation makes an ancilla clean on some inputs alone.
        if set(wires) <= set(builder.alive) and len(builder.alive) > 1 and rng.random() < 0.8:
            builder.gate(gate.inverse, *wires)
    circuit = builder.finish(rng.sample(list(builder.alive), len(builder.alive)), qubits(len(builder.alive)))
    return Known(circuit, circuit, matrix_of(circuit, clean=False))


def listed(circuit):
    shapes = {"input_shape": qubits(len(circuit.input_types)), "output_shape": qubits(len(circuit.output_types))}
    return replace(circuit, **shapes)


def lifted(operation, matrix, *parts):
    return Known(operation(*[part.circuit for part in parts]), operation(*[part.spelled for part in parts]), matrix)


def combined(rng, pool):
    """One more meta-operation on circuits of the pool, or None if none fits."""
    a = rng.choice(pool[-2:] if rng.random() < 0.6 else pool)
    taken, given = a.ends
    kind = rng.choice(["invert", "compose", "repeat", "tensor", "decompose", *["with_computed", "control"] * 3])
    if kind == "invert":
        return lifted(meta.invert, a.matrix.conj().T, a)
    if kind == "decompose":
        return lifted(decompose, a.matrix, a)
    if kind == "compose" and (fitting := [b for b in pool if b.ends[0] == given]):
        return lifted(meta.compose, (b := rng.choice(fitting)).matrix @ a.matrix, a, b)
    if kind == "tensor" and (fitting := [b for b in pool if max(a.ends) + max(b.ends) <= WIDEST]):
        b = rng.choice(fitting)
        return lifted(lambda *both: listed(meta.tensor(*both)), np.kron(a.matrix, b.matrix), a, b)
    if kind == "repeat" and taken == given:
        times = rng.randint(0, 3)
        return lifted(lambda c: meta.repeat(times, c), np.linalg.matrix_power(a.matrix, times), a)
    if kind == "control" and taken == given <= WIDEST:
        off_and_on = np.kron(np.diag([1, 0]), np.eye(len(a.matrix))) + np.kron(np.diag([0, 1]), a.matrix)
        guard = rng.choice([meta.control, meta.control, meta.when])
        return lifted(lambda c: guard(c) if guard is meta.when else listed(guard(c)), off_and_on, a)
    if fitting := [f for f in pool if f.ends == (given, given)]:
        f = rng.choice(fitting)
        spelled = meta.compose(a.spelled, meta.compose(f.spelled, meta.invert(a.spelled)))
        return Known(meta.with_computed(a.circuit, f.circuit), spelled, a.matrix.conj().T @ f.matrix @ a.matrix)
    return None


def applied(circuit, vector):
    """The circuit on a state, whose amplitudes are kept by basis state, with bit w of a key for wire w."""
    width, walk = len(circuit.input_types), Walk(circuit)
    state = {int(f"{index:0{width}b}"[::-1], 2): amplitude for index, amplitude in enumerate(vector)}
    for instruction, wires in walk:
        (gate, controls), last = instruction.rooted, 1 << wires[-1]
        guard = sum(1 << wire for wire in wires[: instruction.conditions + controls])
        if gate in (gates.TERM0, gates.TERM1):
            state = {key & ~last: value for key, value in state.items() if bool(key & last) == (gate is gates.TERM1)}
        elif gate in (gates.X, gates.INIT1):
            state = {key ^ last if key & guard == guard else key: value for key, value in state.items()}
        elif gate is gates.SWAP:
            both = last | 1 << wires[-2]
            state = {k ^ both if k & guard == guard and 0 < k & both < both else k: v for k, v in state.items()}
        elif gate is gates.GPHASE:
            turn = np.exp(1j * instruction.parameters[0])
            state = {key: value * turn if key & guard == guard else value for key, value in state.items()}
        elif gate is not gates.INIT0:
            state = _one_qubit(state, gate.matrix(*instruction.parameters), guard, last)
    result = np.zeros(1 << len(walk.outputs), complex)
    for key, value in state.items():
        result[sum(1 << place for place, wire in enumerate(walk.outputs[::-1]) if key >> wire & 1)] = value
    return result * np.exp(1j * tally(circuit).phase)


def _one_qubit(state, matrix, guard, bit):
    new = {}
    for key, value in state.items():
        if key & guard != guard:
            new[key] = value
            continue
        for row, target in zip(matrix, (key & ~bit, key | bit), strict=True):
            if entry := row[bool(key & bit)]:
                new[target] = new.get(target, 0) + entry * value
    return {key: value for key, value in new.items() if abs(value) > 1e-13}


@pytest.mark.parametrize(("seed", "cases"), batches(1_500, 500))
def test_every_nesting_has_the_matrix_of_its_spelling(seed, cases):
    rng, pool = random.Random(seed), []
    while cases:
        if len(pool) < 8 or len(pool) > 40:
            pool = [leaf(rng) for _ in range(12)]
        if (known := combined(rng, pool)) is None or (size := tally(known.circuit).size) > 4 * LONGEST:
            continue
        vector = [complex(rng.random() - 0.5, rng.random() - 0.5) for _ in range(1 << known.ends[0])]
        for circuit in (known.circuit, known.spelled):
            assert abs(applied(circuit, vector) - known.matrix @ vector).max() < 1e-9
        cases -= 1
        if size <= LONGEST and abs(known.matrix).max() > 1e-9 and known.circuit.input_types[0].name == "Qubit":
            pool.append(known)


def test_a_decoder_is_not_run_on_what_the_guard_left_unencoded():
    program = protoq.loads("""
        import codes
        def enc = repetition_encoder 3
        def c = compose enc (compose (with_computed (invert enc) (box Z)) (invert enc))
        """)
    assert np.allclose(matrix_of(program.circuit("control c")._circuit), with_controls(np.diag([1, -1])))


COUNTED = """
import arith
gate Mix : Qubit -o Qubit { inverse = Unmix }
def around g = with_computed g (repeat 0 (compose (invert g) g))
def opaque = box (\\q -> let (q, a) = CNOT (Mix q, init0 ()) in term0 a; q)
"""


@pytest.mark.parametrize(
    "g",
    [
        "adder 64",
        "carry_adder 16",
        "comparator 16",
        "multiplier 8",
        "decompose (multiplier 4)",
        "control (adder 8)",
        "invert (decompose (control (control (adder 4))))",
        "repeat (10 ^ 12) (adder 8)",
        "with_computed (box (\\(a, b) -> CCX (H a, b, init0 ()))) (box CCZ)",
    ],
)
def test_a_computation_that_is_always_clean_is_left_as_it_is(g):
    program = protoq.loads(COUNTED)
    assert program.circuit(f"control (around ({g}))").count().gates == program.circuit(f"around ({g})").count().gates


@pytest.mark.parametrize("g", ["modadd 8 13", "opaque"])
def test_a_promise_costs_one_toffoli(g):
    program = protoq.loads(COUNTED)
    plain, guarded = (program.circuit(f"{guard} (around ({g}))").count().gates for guard in ("id", "control"))
    assert guarded["CCX"] == plain.get("CCX", 0) + 1
    assert guarded["CNOT"] <= plain["CNOT"] + 1  # for a `term1`


def test_too_many_promises_are_guarded_gate_by_gate():
    program = protoq.loads("""
        def promise = box (\\q -> let (q, a) = CNOT (q, init0 ()) in term0 a; q)
        def main = control (with_computed (repeat 30 promise) (box (\\q -> gphase pi; q)))
        """)
    assert program.eval("width main") == 3
    assert np.allclose(matrix_of(program.circuit()._circuit, clean=False), np.diag([1, 1, -1, 0]))
