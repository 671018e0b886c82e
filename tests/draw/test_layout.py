import random
from math import pi

import numpy as np
import pytest

from protoq.circuit import meta
from protoq.circuit.timing import duration
from protoq.circuit.walk import flatten
from protoq.draw.layout import folds, lay_out, lay_out_timed
from protoq.draw.notation import show_angle
from protoq.draw.unfolding import unfold, unfoldings
from tests.circuit.oracle import matrix_of, random_circuit
from tests.draw.specimens import SPECIMENS, bell


@pytest.mark.parametrize("seed", range(30))
def test_every_unfolding_is_the_same_circuit(seed):
    circuit, expected = random_circuit(random.Random(seed), 3)
    for shown in (*unfoldings(circuit), unfold(circuit, 0), unfold(circuit, 2), unfold(circuit, 10**9)):
        assert np.allclose(matrix_of(shown), expected)


def test_a_condition_inside_a_control_keeps_its_wire():
    circuit = meta.control(meta.repeat(3, meta.when(meta.invert(bell()))))
    assert np.allclose(matrix_of(unfold(circuit, 0)), matrix_of(circuit))


@pytest.mark.parametrize("place", [lay_out, lay_out_timed])
@pytest.mark.parametrize("seed", [*range(25), "logic", "optics"])
def test_marks_keep_their_order_and_never_overlap(seed, place):
    circuit = flatten(SPECIMENS.get(seed) or random_circuit(random.Random(seed), 3)[0])
    layout = place(circuit)
    cells = [(mark.column, row) for mark in layout.marks for row in mark.span]
    assert len(cells) == len(set(cells))
    wires, last = layout.wires(), {}
    for mark in layout.marks:
        taken = len(mark.action.inputs)
        assert [wires[mark.column][row] for row in mark.rows] == [*mark.action.inputs, *[None] * len(mark.rows[taken:])]
        for row in mark.rows:
            assert last.get(row, -1) < mark.column
            last[row] = mark.column
    assert tuple(wires[-1][row] for row in layout.outputs) == circuit.output_types
    if place is lay_out_timed:
        assert max(layout.times.values()) == duration(circuit).length


def test_folds():
    assert folds([3, 3, 9, 3, 3], 6) == [range(2), range(2, 3), range(3, 5)]
    assert folds([3, 3], 6, last_needs=1) == [range(1), range(1, 2)]
    assert folds([], 6) == [range(0)]


@pytest.mark.parametrize(
    ("angle", "text"),
    [
        (0.0, "0"), (pi, "π"), (-pi / 2, "-π/2"), (3 * pi / 4, "3π/4"), (2 * pi / 3, "2π/3"), (4 * pi, "4π"),
        (pi / 1024, "π/1024"), (pi / 2**40, "π/2^40"), (-3 * pi / 2**200, "-3π/2^200"), (0.3, "0.3"), (1.0, "1"),
        (3.14159, "3.142"), (1e-300, "1e-300"), (5e-324, "4.941e-324"), (1e300, "1e+300"),
    ],
)  # fmt: skip
def test_angles(angle, text):
    assert show_angle(angle) == text
