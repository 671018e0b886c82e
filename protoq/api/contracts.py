"""Decides `check circuit |= specification`, and words the verdict in the values of the specification's codes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from math import remainder, tau

from protoq.api.claims import verdict
from protoq.api.report import Check
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import same_shape, show_shape
from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.draw.notation import show_angle
from protoq.lang.symbolic.codes import Spec
from protoq.lang.symbolic.tracing import Traced, trace_claim
from protoq.logic.network import TRUE
from protoq.verify.boolean.faults import DirtyAncilla, Fault, PhasesDiffer, WrongOutput
from protoq.verify.boolean.networks import satisfying_input
from protoq.verify.chain import lack_of, refuse_opaque
from protoq.verify.contracts import decide_contract
from protoq.verify.findings import Finding, Proved, Refuted, Unknown


def decide_specification(circuit: Circuit, spec: Spec, place: Span, declaration: Span) -> Check:
    """`place` is that of the specification. An error in its functions raises `ProtoqError`."""
    taken, given, words = spec.taken.shape, spec.given.shape, spec.taken.all_words()
    if not (same_shape(circuit.input_shape, taken) and same_shape(circuit.output_shape, given)):
        sides = [("circuit", circuit.input_shape, circuit.output_shape), ("specification", taken, given)]
        notes = [f"the {name} takes `{show_shape(one)}` and gives `{show_shape(other)}`" for name, one, other in sides]
        raise ProtoqError("the two sides of `|=` have lists of different lengths", declaration, notes=notes)
    try:
        traced = trace_claim(spec, place)
    except LimitError as error:
        lack = Unknown(lack_of(error))
        return verdict(declaration, lambda: lack)

    def decide() -> Finding:
        refuse_opaque([circuit])
        found = decide_contract(circuit, traced.network, traced.outputs, traced.condition, words)
        return found if isinstance(found, Proved | Unknown) else _refutation(found, spec, traced)

    check = verdict(declaration, decide)
    if check.witness:
        return replace(check, counterexample=spec.taken.show([int(bit) for bit in check.witness[-1]]))
    with suppress(LimitError):
        if traced.condition != TRUE and satisfying_input(traced.network, traced.condition, words) is None:
            return replace(check, verdict="proved", explanation="but only because no input meets the condition")
    return check


def _refutation(fault: Fault, spec: Spec, traced: Traced) -> Refuted:
    show = spec.taken.show
    if isinstance(fault, WrongOutput):
        expected = spec.given.show(traced.network.evaluate(traced.outputs, fault.input))
        found = spec.given.show(fault.output) + _chance(fault.probability)
        reason = f"on {show(fault.input)} the circuit gives {found}, and the specification {expected}"
        return Refuted(reason, (fault.input,))
    if isinstance(fault, DirtyAncilla):
        dirty = f"{fault.place} meets a dirty ancilla{_chance(fault.probability)}"
        return Refuted(f"on {show(fault.input)} the circuit is not `clean`: {dirty}", (fault.input,))
    both = fault.first, fault.second
    inputs = f"on {show(fault.first)} and on {show(fault.second)}"
    if not isinstance(fault, PhasesDiffer):
        leak = "what is measured or discarded tells them apart, so their relative phase is lost"
        return Refuted(f"{inputs} the outputs are right, but {leak}", both)
    when = "" if fault.always else ", after some outcomes of measurement"
    angle = show_angle(abs(remainder(fault.angle, tau)))
    return Refuted(f"{inputs} the outputs are right, but their phases differ by {angle}{when}", both)


def _chance(probability: float | None) -> str:
    if probability is None:
        return " with some probability"
    return "" if probability > 1 - 1e-12 else f" with probability {probability:.3g}"
