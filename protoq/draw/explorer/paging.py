"""Cuts a long circuit into pages that each touch few enough wires to read."""

from __future__ import annotations

from collections.abc import Iterator

from protoq.circuit.circuit import Action, Call, Circuit
from protoq.draw.bundling import NARROWEST
from protoq.draw.layout import Layout, arrange
from protoq.draw.naming import Names
from protoq.draw.sketch import excerpt, sketch

_ROWS_OF_A_WHOLE = 40
_STEPS_OF_A_WHOLE = 400
_MOST_WIRES_TO_TRY_WHOLE = 300_000
_MOST_OPERATIONS_TO_TRY_WHOLE = 20_000
_ROWS = 18
_STEPS = 90
_WIDE_CALL = 12
"""A call on more wires than this is taken to bundle them."""
_WIDE_CALLS = 10


def whole(circuit: Circuit, names: Names) -> Layout | None:
    """The circuit on one page, if it fits."""
    if (
        len(circuit.actions) > _MOST_OPERATIONS_TO_TRY_WHOLE
        or sum(map(len, circuit.operands)) > _MOST_WIRES_TO_TRY_WHOLE
    ):
        return None
    joined = {
        wire
        for action, wires in circuit.operations
        if len(wires) > 1 and not isinstance(action, Call)
        for wire in wires
    }
    if len(joined) > _STEPS_OF_A_WHOLE // 2:
        return None
    drawn = sketch(circuit, names)
    if len(drawn.steps) > _STEPS_OF_A_WHOLE or len(drawn.entering) > _ROWS_OF_A_WHOLE:
        return None
    return layout if (layout := arrange(drawn)).rows <= _ROWS_OF_A_WHOLE else None


def page(circuit: Circuit, names: Names, span: range) -> Layout:
    operations = [(circuit.actions[index], circuit.operands[index]) for index in span]
    return arrange(excerpt(operations, names, len(circuit.input_types)))


def spans(circuit: Circuit) -> list[range]:
    """The positions of the operations on each page."""
    found, start, steps, wide = [], 0, 0, 0
    rows: set[int] = set()
    for index, wires in _steps(circuit):
        if steps and (steps >= _STEPS or wide >= _WIDE_CALLS or len(rows.union(wires or ())) > _ROWS):
            found.append(range(start, index))
            start, steps, wide, rows = index, 0, 0, set()
        steps, wide = steps + 1, wide + (wires is None)
        rows.update(wires or ())
    return [*found, range(start, len(circuit.actions))]


def _steps(circuit: Circuit) -> Iterator[tuple[int, tuple[int, ...] | None]]:
    """Where each drawn step starts, with a wire for each row that it needs, or None for a wide call."""
    actions, operands, index = circuit.actions, circuit.operands, 0
    while index < len(actions):
        wires, length = operands[index], 1
        if len(wires) == 1 and not isinstance(actions[index], Call):
            while index + length < len(actions) and _goes_on(circuit, actions[index], index + length):
                length += 1
        yield index, None if len(wires) > _WIDE_CALL and isinstance(actions[index], Call) else wires
        index += length if length >= NARROWEST else 1


def _goes_on(circuit: Circuit, action: Action, index: int) -> bool:
    """Whether this is the same one-wire gate again, on the next wire up or down."""
    return circuit.actions[index] is action and abs(circuit.operands[index][0] - circuit.operands[index - 1][0]) == 1
