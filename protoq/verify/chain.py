"""Hands a claim to one engine after another, until one proves or refutes it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, recursion_room
from protoq.verify.findings import Budget, Exhausted, Finding, Proved, Refuted, Unknown


@dataclass(frozen=True)
class Engine:
    """`equal` takes two circuits with the same types of wires, and proves that both are clean as well."""

    name: str
    equal: Callable[[Circuit, Circuit, Budget], Finding]
    clean: Callable[[Circuit, Budget], Finding]
    seconds: float


ENGINES: list[Engine] = []


def equal(left: Circuit, right: Circuit) -> Finding:
    """Whether `left ~ right`, with wires matched by position. An opaque gate raises `ProtoqError`."""
    from protoq.verify.equality import difference
    from protoq.verify.propagation.dilation_builder import dilate

    lacks = []
    with recursion_room(current_limits().recursion):
        for engine in ENGINES:
            try:
                finding = engine.equal(left, right, Budget(engine.seconds))
            except Exhausted as lack:
                finding = Unknown(str(lack))
            if not isinstance(finding, Unknown):
                return finding
            lacks += [f"{engine.name}: {finding.lack}"] if finding.lack else []
        try:
            reason = difference(left, right)
        except LimitError as error:
            return Unknown("\n".join([*lacks, f"Pauli propagation: {error.message}"]))
    return Refuted(reason) if reason else Proved(dilate(left).other_angles or dilate(right).other_angles)
