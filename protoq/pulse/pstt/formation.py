"""What is well formed on a chip: a context, a type, and a gate."""

from __future__ import annotations

from collections.abc import Iterable

from protoq.diagnostics import ProtoqError, Span, did_you_mean, plural
from protoq.pulse.chips import LONGEST_NS, NATIVE_GATES, Chip, NativeGate
from protoq.pulse.pstt.complaints import labels, listed
from protoq.pulse.pstt.syntax import Type, Variable, qubits_of, tensor_of


def require_distinct(binders: Iterable[Variable]) -> None:
    seen: dict[str, Variable] = {}
    for binder in binders:
        if binder.name in seen:
            first = labels(seen[binder.name].span, "first bound here")
            raise ProtoqError(f"`{binder.name}` is bound twice", binder.span, also=first)
        seen[binder.name] = binder


def require_qubits(types: list[Type], place: str, chip: Chip) -> None:
    """Figure 1 alone would accept one qubit twice, and so two pulses on it at once."""
    seen: dict[str, Span | None] = {}
    for qubit, _ in qubits_of(tensor_of(types)):
        require_on_chip(qubit.name, chip, qubit.span)
        if qubit.name in seen:
            raise ProtoqError(
                f"the qubit `{qubit.name}` appears twice in {place}",
                qubit.span,
                also=labels(seen[qubit.name], "first here"),
                help="its pulses could then overlap, so the qubits must be distinct",
            )
        seen[qubit.name] = qubit.span


def require_on_chip(qubit: str, chip: Chip, span: Span | None = None) -> None:
    if qubit not in chip.transmons:
        advice = did_you_mean(qubit, chip.transmons) or f"its qubits are {listed(list(chip.transmons))}"
        raise ProtoqError(f"the chip `{chip.name}` has no qubit `{qubit}`", span, help=advice)


def require_gate(gate: NativeGate, chip: Chip, span: Span | None) -> None:
    name, qubits, parameter = gate
    if name not in (known := (*NATIVE_GATES, *chip.own_gates)):
        advice = did_you_mean(name, known) or f"the native gates are {', '.join(known)}"
        raise ProtoqError(f"the chip has no gate `{name}`", span, help=advice)
    for qubit in qubits:
        require_on_chip(qubit, chip, span)
    if name in chip.own_gates:
        if qubits not in chip.own_gates[name]:
            places = listed([", ".join(place) for place in chip.own_gates[name]])
            title = f"the chip has no pulse for `{name}` on `{', '.join(qubits)}`"
            raise ProtoqError(title, span, help=f"it plays on {places}")
        return
    if len(qubits) != (width := 2 if name == "CZ" else 1):
        raise ProtoqError(f"`{name}` acts on {plural(width, 'qubit')}, not {len(qubits)}", span)
    if name == "CZ" and qubits not in chip.coupler_on:
        raise ProtoqError(f"the chip has no coupler between `{qubits[0]}` and `{qubits[1]}`", span)
    if (parameter is None) == (name in ("RZ", "delay")):
        example = NativeGate(name, qubits, {"RZ": 1.5708, "delay": 20}.get(name))
        title = f"`{name}` {'needs a' if parameter is None else 'takes no'} parameter"
        raise ProtoqError(title, span, help=f"write it as `{example}(...)`")
    if name == "delay" and not (isinstance(parameter, int) and 0 <= parameter <= LONGEST_NS):
        raise ProtoqError("a delay is a whole number of nanoseconds, from 0 to 10^15", span)
