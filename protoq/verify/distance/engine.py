"""The three ways to decide `left ~[error] right` for sides that are not simply equal."""

from __future__ import annotations

from collections.abc import Callable

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally, width
from protoq.circuit.decomposition import decompose
from protoq.diagnostics import plural
from protoq.verify.contents import contents
from protoq.verify.distance.bounds import by_layout, by_rounding
from protoq.verify.distance.matrices import ROUNDING_OF_A_GATE, distance, operator
from protoq.verify.findings import Budget, Finding, Near, Proved, Refuted, Unknown
from protoq.verify.flat import flat
from protoq.verify.rotations.engine import least_distance, loop, shorten

Clean = Callable[[Circuit], Finding]

_MOST_INPUTS = 10
_MOST_AMPLITUDES = 2**22
_LEAST_ROUNDING = 1e-14


def by_matrices(left: Circuit, right: Circuit, error: float, budget: Budget) -> Finding:
    inputs, widest = len(left.input_types), max(width(left), width(right))
    if contents(left).measurement or contents(right).measurement:
        return Unknown("do not describe measurement")
    if inputs > _MOST_INPUTS or 2 ** (inputs + widest) > _MOST_AMPLITUDES:
        return Unknown(f"are too large on {plural(widest, 'wire')}")
    steps = tally(left).steps + tally(right).steps
    if steps > 0.01 / ROUNDING_OF_A_GATE:
        return Unknown("lose too much to rounding over so many gates")
    margin = _LEAST_ROUNDING + ROUNDING_OF_A_GATE * steps
    first, second = operator(left, budget), operator(right, budget)
    for name, side in (("left", first), ("right", second)):
        if side.leak > error + margin:
            return Refuted(f"the {name} is `clean` only to within {side.leak:.3g}")
    lower, upper = distance(first.matrix, second.matrix, error - margin, budget)
    if (worst := max(upper, first.leak, second.leak) + margin) <= error:
        return Near(worst)
    if lower <= error + margin < upper:
        lower, upper = distance(first.matrix, second.matrix, error + margin, budget)
    if lower >= error + margin:
        return Refuted(f"the distance between the two sides is {upper:.3g}")
    return Unknown(f"put the distance at {upper:.3g}, which is too near the error allowed to tell")


def by_rotations(left: Circuit, right: Circuit, error: float, budget: Budget, clean: Clean) -> Finding:
    first, second = flat(left, budget), flat(right, budget)
    if (word := loop(first, second, budget)) is None:
        return Unknown()
    shorten(word)
    if first.width == first.inputs and first.pure and (least := least_distance(word, budget, error)) > error:
        return Refuted(f"the distance between the two sides is at least {least:.3g}")
    return _bounded(by_rounding(word, error), left, right, error, clean)


def by_gates(left: Circuit, right: Circuit, error: float, budget: Budget, clean: Clean) -> Finding:
    bound = by_layout(flat(decompose(left), budget), flat(decompose(right), budget), budget)
    return _bounded(bound, left, right, error, clean)


def _bounded(bound: float, left: Circuit, right: Circuit, error: float, clean: Clean) -> Finding:
    """The bound is on the sides with their ancillas kept, so where one is clean the other is nearly so."""
    if bound > error:
        return Unknown("gave no bound so small" if bound > 2 else f"bounded the distance only by {bound:.3g}")
    for side in sorted((left, right), key=lambda side: tally(side).steps):
        if isinstance(found := clean(side), Proved) and bound + found.slack <= error:
            return Near(bound + found.slack)
    return Unknown("bounded the distance, but neither side is proved `clean`")
