"""Approximates each `RZ` by Clifford+T gates, with Ross and Selinger's algorithm as pygridsynth implements it."""

from __future__ import annotations

from functools import cache, lru_cache
from math import isfinite, pi

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call, Circuit, Instruction, guard_types
from protoq.circuit.decomposition import decompose, rewrite
from protoq.circuit.shapes import QUBIT, tuple_shape
from protoq.diagnostics import ProtoqError, Span
from protoq.diagnostics.extras import require_extra
from protoq.resources.progress import progress

_LOOSEST = 0.5
"""pygridsynth's search region is defined only for small errors, and a closer answer serves as well."""
_DIGITS = 700
"""Enough to reduce the largest double by whole turns and still be within the smallest."""


def approximate(error: float, circuit: Circuit) -> Circuit:
    """`decompose`, then each `RZ` to within `error` in operator norm, global phase included.

    Each distinct rotation is one shared subcircuit, and opposite angles are each other's exact inverse. An
    approximation is not diagonal, so an ancilla that a rotation acts on ends clean only to within the error.
    """
    if not (error > 0 and isfinite(error)):
        raise ProtoqError(
            f"`approximate` needs an error that is finite and greater than 0, and was given {error:g}",
            help="it is the distance allowed for each rotation, as in `approximate 0.000001 c`",
        )

    @cache
    def rotation(angle: float, span: Span | None) -> Circuit:
        task.advance()
        return _circuit_of(_word(angle, error), span)

    def replacement(instruction: Instruction) -> Circuit | None:
        if instruction.gate is not gates.RZ:
            return None
        (angle,), conditions = instruction.parameters, instruction.conditions
        builder = Builder(tuple_shape([*guard_types(conditions, 0), QUBIT]))
        call = Call(rotation(abs(angle), instruction.span), inverted=angle < 0, conditions=conditions)
        return builder.finish(builder.add(call, builder.inputs))

    with progress("approximating rotations") as task:
        return rewrite(decompose(circuit), ("approximated", error), replacement)


@lru_cache(maxsize=65_536)
def _word(angle: float, error: float) -> str:
    """A product of the matrices `H`, `S`, `T`, `X` and the scalar `W`, an eighth of a turn, for a positive angle."""
    if angle / 2 <= error:
        return ""
    gridsynth = require_extra("pygridsynth", "synth", "`approximate`")
    import mpmath

    with mpmath.workdps(_DIGITS):
        reduced = mpmath.fmod(mpmath.mpf(angle), 4 * mpmath.pi)
    return str(gridsynth.gridsynth_gates(reduced, mpmath.mpf(min(error, _LOOSEST)), seed=0))


def _circuit_of(word: str, span: Span | None) -> Circuit:
    builder = Builder(QUBIT)
    builder.phase = word.count("W") % 8 * pi / 4
    for letter in reversed(word.replace("W", "").replace("SSS", "s").replace("SS", "Z")):
        builder.gate(gates.SDG if letter == "s" else gates.GATES[letter], 0, span=span)
    return builder.finish(builder.inputs, name="rotation")
