"""Runs a function on every input at once, which gives a network, and makes oracles of that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import Span
from protoq.lang.faults import FAULTS, OracleError, evaluating, located
from protoq.lang.symbolic.branches import Branches, DeadEndError
from protoq.lang.symbolic.codes import BoolCode, Code, Spec
from protoq.lang.symbolic.interpreter import Interpreter
from protoq.lang.values import Value
from protoq.logic.network import FALSE, Literal, Network
from protoq.logic.synthesis import phase_circuit, xor_circuit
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


def xor_oracle(taken: Code, given: Code, function: Value) -> Circuit:
    network, outputs, _ = trace(Spec(taken, given, None, function))
    return xor_circuit(network, outputs, taken.shape, given.shape)


def phase_oracle(taken: Code, function: Value) -> Circuit:
    network, (output,), _ = trace(Spec(taken, BoolCode(), None, function))
    return phase_circuit(network, output, taken.shape)
