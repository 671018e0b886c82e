"""Runs a function on every input at once, which gives a network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from protoq.diagnostics import Span
from protoq.lang.faults import FAULTS, OracleError, evaluating, located
from protoq.lang.symbolic.branches import Branches, DeadEndError
from protoq.lang.symbolic.codes import BoolCode, Code, Spec
from protoq.lang.symbolic.interpreter import Interpreter
from protoq.lang.values import Value
from protoq.logic.network import FALSE, Literal, Network
from protoq.resources.limits import current_limits


class Traced(NamedTuple):
    network: Network
    outputs: Sequence[Literal]
    """They mean something only where the condition holds."""
    condition: Literal


def trace(spec: Spec) -> Traced:
    """An error in the function is raised as `OracleError`."""
    network = Network(spec.taken.width)
    branches = Branches(network, spec.taken.all_words())
    interpreter = Interpreter(branches)

    def run(function: Value, given: Code) -> list[Literal]:
        wires = map(network.input, range(network.inputs))
        argument = spec.taken.read(wires, branches.arithmetic.ceilings(branches.assumed))
        try:
            result = interpreter.call_lifted(function, argument)
        except DeadEndError:
            branches.require_no_failure(spec.taken.show)
            return [FALSE] * given.width
        branches.require_no_failure(spec.taken.show)
        return given.write(result)

    if spec.condition is not None:
        (branches.assumed,) = run(spec.condition, BoolCode())
    return Traced(network, run(spec.function, spec.given), branches.assumed)


def trace_claim(spec: Spec, span: Span) -> Traced:
    """`trace` for a `check`, which no evaluator is running."""
    try:
        with evaluating(current_limits().recursion):
            return trace(spec)
    except OracleError as fault:
        error = fault.error
    except FAULTS as fault:
        error = located(fault, [span])
    raise error
