"""Writes the text of a chip file from the figures in a Qiskit `Target`, and says in a comment what it had to change."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from itertools import combinations
from math import isclose, isfinite
from textwrap import wrap
from typing import Any

from protoq.diagnostics import ProtoqError
from protoq.pulse.chips import DEFAULT_DURATIONS, DEFAULT_FEEDBACK_NS, Transmon

_ENTANGLERS = ("cz", "ecr", "cx")
_ON_ONE_QUBIT = {"SX": "sx", "X": "x", "meas": "measure", "reset": "reset"}
_LINE_WIDTH = 118


def chip_text(backend_or_target: Any) -> str:
    from qiskit.transpiler import Target

    target = getattr(backend_or_target, "target", backend_or_target)
    if not isinstance(target, Target):
        kind = type(backend_or_target).__name__
        raise ProtoqError(f"a chip comes from a Qiskit backend or `Target`, and this is of type `{kind}`")
    if not target.num_qubits:
        raise ProtoqError("this target has no qubits")
    return _Writer(target).text(str(getattr(backend_or_target, "name", None) or target.description or "qiskit"))


class _Writer:
    def __init__(self, target: Any) -> None:
        self.target = target
        self.changes: dict[str, list[str]] = {}

    def note(self, change: str, *places: str) -> None:
        self.changes.setdefault(change, []).extend(places)

    def text(self, name: str) -> str:
        lines = [f"name = {json.dumps(''.join(filter(str.isprintable, name)), ensure_ascii=False)}"]
        if self.target.dt:
            lines.append(f"dt_ns = {self.target.dt * 1e9:.12g}")
        self.note(f"A target gives no anharmonicity, so each is the default, {Transmon.anharmonicity_ghz} GHz")
        self.note(f"A target gives no feedback time, so `feedback_ns` is the default, {DEFAULT_FEEDBACK_NS}")
        for qubit in range(self.target.num_qubits):
            lines += ["", "[[qubits]]", *self.qubit(qubit)]
        lines += self.couplers()
        comment = ["Written from a Qiskit target, with these changes:"]
        for change, places in self.changes.items():
            listed = f": {', '.join(places)}" if places else ""
            comment += wrap(f"- {change}{listed}.", _LINE_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        return "\n".join([*(f"# {line}" for line in comment), *lines, ""])

    def qubit(self, number: int) -> Iterator[str]:
        name = f"q{number}"
        yield f'name = "{name}"'
        properties = self.target.qubit_properties[number] if self.target.qubit_properties else None
        frequency, t1, t2 = (_figure(properties, key) for key in ("frequency", "t1", "t2"))
        if frequency and frequency / 1e9 > abs(Transmon.anharmonicity_ghz):
            yield f"frequency_ghz = {frequency / 1e9:.12g}"
        t1, t2 = (max(round(time * 1e9, 3), 1.0) if time else None for time in (t1, t2))
        if t1 and t2 and t2 > 2 * t1:
            t2 = 2 * t1
            self.note("T2 is capped at twice T1", name)
        yield from (f"{key} = {time!r}" for key, time in (("t1_ns", t1), ("t2_ns", t2)) if time)
        figures = {gate: self.properties(theirs, (number,)) for gate, theirs in _ON_ONE_QUBIT.items()}
        yield _table("durations_ns", {gate: self.duration(gate, each) for gate, each in figures.items()})
        errors = {gate: min(e, 1.0) for gate, each in figures.items() if (e := _figure(each, "error")) is not None}
        if "meas" in errors:
            yield f"readout_error = {errors['meas']!r}"
        if pulses := {gate: errors[gate] for gate in ("SX", "X") if gate in errors}:
            yield _table("gate_error", pulses)

    def couplers(self) -> Iterator[str]:
        """One to a pair: the entangling gate with the least error, in either direction."""
        choices: dict[tuple[int, ...], list[tuple[str, Any]]] = {}
        for gate in filter(self.target.__contains__, _ENTANGLERS):
            everywhere = None in self.target[gate]
            for pair in combinations(range(self.target.num_qubits), 2) if everywhere else self.target[gate]:
                choices.setdefault(tuple(sorted(pair)), []).append((gate, self.properties(gate, pair)))
        for (first, second), own in sorted(choices.items()):
            gate, properties = min(own, key=lambda choice: _figure(choice[1], "error") or 0)
            if ((error := _figure(properties, "error")) or 0) >= 1:
                self.note("Dead couplers, whose error is 1, are left out", f"q{first}-q{second}")
                continue
            if gate != "cz":
                self.note(f"Each {gate.upper()} is taken as a CZ of the same length and error")
            yield from ("", "[[couplers]]", f'qubits = ["q{first}", "q{second}"]')
            yield _table("durations_ns", {"CZ": self.duration("CZ", properties)})
            if error is not None:
                yield _table("gate_error", {"CZ": error})
        if not choices and self.target.num_qubits > 1:
            self.note("The target has no CZ, ECR or CX, so there are no couplers")

    def properties(self, operation: str, qubits: tuple[int, ...]) -> Any:
        places = self.target.get(operation) or {}
        return places.get(qubits, places.get(None))

    def duration(self, gate: str, properties: Any) -> int:
        if not (seconds := _figure(properties, "duration")):
            self.note(f"Where `{gate}` has no duration, it takes {DEFAULT_DURATIONS[gate]} ns")
            return DEFAULT_DURATIONS[gate]
        whole = max(round(seconds * 1e9), 1)
        if not isclose(whole, seconds * 1e9):
            self.note("Durations are rounded to whole nanoseconds")
        return whole


def _figure(properties: Any, key: str) -> float | None:
    value = getattr(properties, key, None)
    return float(value) if value is not None and isfinite(value) and value >= 0 else None


def _table(key: str, entries: Mapping[Any, float]) -> str:
    return f"{key} = {{ {', '.join(f'{name} = {value!r}' for name, value in entries.items())} }}"
