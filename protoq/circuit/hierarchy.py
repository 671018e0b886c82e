"""What a call runs, and how to compute something once for each subcircuit, however deep they nest."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeVar

from protoq.circuit.circuit import Circuit
from protoq.circuit.guarding import resolve

__all__ = ["bottom_up", "resolve", "subcircuits"]

Result = TypeVar("Result")


def bottom_up(circuit: Circuit, key: Hashable, compute: Callable[[Circuit], Result]) -> Result:
    """`compute(circuit)`, remembered under `key`. Every resolved callee is computed first, without recursion."""
    pending = [circuit]
    while key not in circuit.memo:
        current = pending[-1]
        if key in current.memo:
            pending.pop()
        elif waiting := [callee for call in current.calls if key not in (callee := resolve(call)).memo]:
            pending += reversed(waiting)
        else:
            current.memo[key] = compute(current)
    result: Result = circuit.memo[key]
    return result


def subcircuits(circuit: Circuit) -> list[Circuit]:
    """Each distinct resolved callee once, before its callers, and the circuit itself last."""
    done: dict[Circuit, None] = {}
    pending = [circuit]
    while pending:
        if pending[-1] in done:
            pending.pop()
        elif waiting := [callee for call in pending[-1].calls if (callee := resolve(call)) not in done]:
            pending += reversed(waiting)
        else:
            done[pending.pop()] = None
    return list(done)
