import random
import sys
from math import log2, pi

import mpmath
import numpy as np
import pytest

from protoq import ProtoqError
from protoq.circuit import gates, meta
from protoq.circuit.approximation import approximate
from protoq.circuit.builder import Builder
from protoq.circuit.counting import tally
from protoq.circuit.decomposition import decompose
from protoq.circuit.shapes import QUBIT
from protoq.circuit.walk import Walk
from tests.circuit.oracle import matrix_of, with_controls

CLIFFORD_T = {"H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CNOT", "CZ"}


def turns(gate, *angles):
    builder = Builder(QUBIT)
    for angle in angles:
        builder.gate(gate, 0, parameters=(angle,))
    return builder.finish([0])


def rz(angle):
    return np.diag([np.exp(-0.5j * angle), np.exp(0.5j * angle)])


def distance(circuit, matrix):
    return np.linalg.norm(matrix_of(circuit) - matrix, 2)


@pytest.mark.parametrize("error", [5.0, 0.3, 1e-3, 1e-10])
@pytest.mark.parametrize("angle", [0.3, -2.5, 7.0, 2 * pi + 1e-5, pi / 2**20, 1e300])
def test_a_rotation_is_within_the_error_with_its_phase(angle, error):
    result = approximate(error, turns(gates.RZ, angle))
    assert set(tally(result).gates) <= CLIFFORD_T
    assert distance(result, rz(angle)) <= error
    assert tally(result).tcount <= max(4 * log2(1 / error), 0) + 12


def test_an_error_below_double_precision():
    with mpmath.workdps(60):
        root = mpmath.sqrt(0.5)
        exact = {"H": [[root, root], [root, -root]], "T": [[1, 0], [0, root + root * 1j]]}
        result = approximate(1e-30, turns(gates.RZ, 0.7))
        product = mpmath.eye(2) * mpmath.expjpi(mpmath.mpf(round(tally(result).phase / (pi / 4))) / 4)
        for instruction, _ in Walk(result):
            product = mpmath.matrix(exact.get(instruction.name) or instruction.gate.matrix()) * product
        wanted = mpmath.diag([mpmath.expj(-0.35), mpmath.expj(0.35)])
        assert mpmath.mnorm(product - wanted, "f") <= 1e-30 * 2**0.5


@pytest.mark.parametrize("guard", [meta.control, meta.when])
def test_guards_before_and_after(guard):
    circuit, expected = turns(gates.P, -0.9), with_controls(np.diag([1, np.exp(-0.9j)]))
    before = approximate(1e-6, guard(circuit))
    assert {name.removeprefix("when ") for name in tally(before).gates} <= CLIFFORD_T
    assert distance(before, expected) <= 3e-6
    assert distance(guard(approximate(1e-6, circuit)), expected) <= 1e-6


def test_errors_add_up_at_most_over_a_circuit():
    rng = random.Random(1)
    builder = Builder(meta.control(turns(gates.RZ)).input_shape)
    for gate in (gates.RX, gates.CP, gates.RY, gates.CNOT, gates.P):
        angles = (rng.uniform(-4, 4),) if gate.parameter else ()
        builder.gate(gate, *rng.sample(range(2), len(gate.inputs)), parameters=angles)
    circuit = meta.invert(meta.repeat(2, builder.finish([1, 0])))
    rotations = tally(decompose(circuit)).gates["RZ"]
    assert distance(approximate(1e-5, circuit), matrix_of(circuit)) <= rotations * 1e-5


def test_opposite_angles_cancel_exactly():
    assert distance(approximate(0.01, turns(gates.RZ, 0.4, -0.4)), np.eye(2)) < 1e-12


def test_repetition_is_kept():
    once = tally(approximate(1e-4, turns(gates.RZ, 0.3))).tcount
    assert tally(approximate(1e-4, meta.repeat(10**15, turns(gates.RZ, 0.3)))).tcount == once * 10**15 > 0


def test_the_extra_is_needed_only_for_an_angle_off_the_grid(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygridsynth", None)
    assert dict(tally(approximate(1e-9, turns(gates.P, pi / 4, 1e-12))).gates) == {"T": 1}
    with pytest.raises(ProtoqError, match="`synth` extra"):
        approximate(1e-9, turns(gates.RZ, 0.123456))


@pytest.mark.parametrize("error", [0.0, -0.1, float("inf"), float("nan")])
def test_bad_errors_are_refused(error):
    with pytest.raises(ProtoqError, match="greater than 0"):
        approximate(error, turns(gates.RZ))
