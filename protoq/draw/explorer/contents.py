"""What the page is told about a circuit, as JSON: its subcircuits with their costs, their pages, and lines of source.

Counts are strings of digits, since they outgrow a double. Whatever repeats is held once, in a table.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count
from math import remainder, tau
from typing import Any

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Barrier, Call, Circuit
from protoq.circuit.counting import qubits, tally
from protoq.circuit.hierarchy import resolve
from protoq.circuit.non_clifford import non_clifford, non_clifford_of
from protoq.circuit.profiling import own_gates, place_of, run_counts
from protoq.circuit.shapes import BIT, QUBIT, WireType
from protoq.diagnostics import Source, Span
from protoq.diagnostics.render import printable
from protoq.draw.explorer import paging
from protoq.draw.layout import Layout, Mark
from protoq.draw.naming import Names, input_names, port_names
from protoq.draw.notation import call_caption, gate_caption, show_angle, show_name
from protoq.draw.sketch import Bundle, item_of
from protoq.draw.symbols import links
from protoq.draw.unfolding import boxes, is_wrapper, unwrap
from protoq.resources.progress import progress
from protoq.text.numerals import show_whole

_MOST_BYTES = 8_000_000
_BYTES_FOR_PARTS = 3_000_000
_BYTES_FOR_ONE = 2_500_000
_BYTES_FOR_NAMESAKES = 500_000
"""For the drawings of all the subcircuits of one name, after the costliest."""
_BYTES_PER_OPERATION = 10
"""Pages that look alike take no room, but they take time."""
_BYTES_PER_PART = 330
_MOST_LINES = 60
_MOST_KINDS = 8
_MOST_TO_SPLICE = 64
_CONTEXT = 4
_LONGEST_LINE = 240
_WIRE_CLASSES: dict[WireType | None, str] = {QUBIT: "qubit", BIT: "bit"}


@dataclass
class _Part:
    """A subcircuit as one call runs it."""

    circuit: Circuit
    shown: Circuit
    """The same, with the nameless circuits that meta-operations make spliced in."""
    call: Call
    place: Span | None


class _Table:
    """Gives each distinct value a number, and keeps count of the bytes."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.values: list[Any] = []
        self.size = 0

    def number(self, value: Any) -> int:
        text = encode(value)
        if text not in self.numbers:
            self.numbers[text] = len(self.values)
            self.values.append(value)
            self.size += len(text) + 1
        return self.numbers[text]


def encode(value: Any) -> str:
    """JSON that is safe inside a `script` element."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def contents(whole: Circuit) -> dict[str, Any]:
    return _Contents(whole).gather()


def _target(call: Call) -> tuple[Circuit, int]:
    """What a box opens on, and how often it runs that, past the wrappers that its caption shows."""
    circuit, times = resolve(call), call.repeats
    while is_wrapper(circuit):
        circuit, times = resolve(circuit.calls[0]), times * circuit.calls[0].repeats
    return circuit, times


def _is_plumbing(call: Call) -> bool:
    made = not (call.circuit.name or call.circuit.origin or isinstance(call, Barrier))
    return made and call.repeats == 1 and not is_wrapper(call.circuit) and len(resolve(call).actions) <= _MOST_TO_SPLICE


def _spliced(circuit: Circuit) -> Circuit:
    while len(circuit.actions) <= _MOST_TO_SPLICE and any(map(_is_plumbing, circuit.calls)):
        builder = Builder(circuit.input_shape)
        builder.phase, place = circuit.phase, dict(enumerate(builder.inputs))
        for action, wires in circuit.operations:
            if isinstance(action, Call) and _is_plumbing(action):
                taken = [place[wire] for wire in wires[: len(action.inputs)]]
                outputs = builder.inline(replace(resolve(action), conjugation=False), taken)
                place.update(zip(wires, outputs, strict=False))
            else:
                builder.replay(action, wires, place)
        circuit = builder.finish([place[wire] for wire in circuit.outputs], circuit.output_shape)
    return circuit


class _Contents:
    def __init__(self, whole: Circuit) -> None:
        self.runs = run_counts(whole)
        self.parts = list(self.costliest(whole))
        self.index = {part.circuit: index for index, part in enumerate(self.parts)}
        self.drawings, self.gates = _Table(), _Table()
        self.sources: dict[Source, tuple[int, dict[int, str]]] = {}
        self.spent = 0
        self.gate_numbers: dict[tuple[Action, Span | None], int] = {}

    @property
    def size(self) -> int:
        return self.spent + self.drawings.size + self.gates.size

    def costliest(self, whole: Circuit) -> Iterator[_Part]:
        """As many subcircuits as there is room for, each after one that calls it."""
        order, seen = count(), {whole}
        waiting: list[tuple[int, int, Circuit, Call, Span | None]] = [(0, next(order), whole, Call(whole), None)]
        for _ in range(_BYTES_FOR_PARTS // _BYTES_PER_PART):
            if not waiting:
                return
            _, _, circuit, call, outer = heappop(waiting)
            yield (
                part := _Part(
                    circuit, _spliced(circuit), call, place_of(call if circuit is whole else unwrap(call)) or outer
                )
            )
            for call in boxes(part.shown):
                if (callee := _target(call)[0]) not in seen:
                    seen.add(callee)
                    heappush(waiting, (-self.runs[callee] * tally(callee).size, next(order), callee, call, part.place))

    def gather(self) -> dict[str, Any]:
        described = []
        for part in self.parts:
            described.append(self.describe(part, lines=_MOST_LINES if self.size < _BYTES_FOR_PARTS else 1))
            self.spent += len(encode(described[-1]))
        for_name: dict[str, int] = {}
        with progress("drawing subcircuits", len(self.parts)) as task:
            for part, entry in zip(self.parts, described, strict=True):
                room, before = min(for_name.get(entry["name"], _BYTES_FOR_ONE), _MOST_BYTES - self.size), self.size
                if room > 0:
                    entry["pages"] = self.pages(part, before + room)
                for_name[entry["name"]] = (
                    room - (self.size - before) if entry["name"] in for_name else _BYTES_FOR_NAMESAKES
                )
                task.advance()
        return {
            "parts": described,
            "drawings": self.drawings.values,
            "gates": self.gates.values,
            "sources": [
                {"name": printable(source.name), "lines": lines} for source, (_, lines) in self.sources.items()
            ],
        }

    def describe(self, part: _Part, lines: int) -> dict[str, Any]:
        circuit, call = part.circuit, part.call if part is self.parts[0] else unwrap(part.call)
        calls = Counter[int]()
        for inner in boxes(part.shown):
            callee, times = _target(inner)
            if callee in self.index:
                calls[self.index[callee]] += times * part.shown.uses[inner]
        kinds = Counter(tally(circuit).gates).most_common(_MOST_KINDS)
        return {
            "name": show_name(circuit.name) if circuit.name else call_caption(Call(call.circuit)),
            "form": "†" * call.inverted
            + ", controlled" * bool(call.controls)
            + ", conditional" * bool(call.conditions),
            "size": show_whole(tally(circuit).size),
            "t": show_whole(non_clifford(circuit).t),
            "rotations": show_whole(non_clifford(circuit).rotations),
            "qubits": qubits(circuit),
            "runs": show_whole(self.runs[circuit]),
            "place": self.line(part.place),
            "kinds": [(show_name(name), show_whole(number)) for name, number in kinds],
            "calls": [(index, show_whole(times)) for index, times in calls.items()],
            "lines": self.own_lines(part, lines),
            "operations": len(part.shown.actions),
            **({"phase": show_angle(phase)} if abs(phase := remainder(part.shown.phase, tau)) > 1e-13 else {}),
        }

    def own_lines(self, part: _Part, most: int) -> list[Any]:
        """The costliest lines, and then all the others as one, which has no place."""
        totals: defaultdict[Span | None, list[int]] = defaultdict(lambda: [0, 0])
        for instruction, size, t in own_gates(part.shown):
            span = instruction.span or part.place
            entry = totals[span and span.source.line_span(span.line)]
            entry[:] = entry[0] + size, entry[1] + t
        ranked = sorted(totals.items(), key=lambda entry: -sum(entry[1]))
        if rest := [costs for _, costs in ranked[most:]]:
            ranked[most:] = [(None, [sum(column) for column in zip(*rest, strict=True)])]
        return [(self.line(span), show_whole(size), show_whole(t)) for span, (size, t) in ranked]

    def line(self, span: Span | None) -> tuple[int, int] | None:
        """The number of a source and of a line in it, which is kept with those around it."""
        if span is None:
            return None
        source = span.source
        number, lines = self.sources.setdefault(source, (len(self.sources), {}))
        for near in range(max(span.line - _CONTEXT, 1), min(span.line + _CONTEXT, len(source.line_starts)) + 1):
            if near not in lines:
                text = printable(source.line_span(near).text[: _LONGEST_LINE + 1].replace("\t", " "))
                lines[near] = text if len(text) <= _LONGEST_LINE else text[:_LONGEST_LINE] + "…"
                self.spent += len(encode(lines[near])) + 10
        return number, span.line

    def pages(self, part: _Part, limit: int) -> list[Any]:
        """The first and last operation, the drawing and the labels of each page for which there is room."""
        circuit = part.shown
        names = input_names(part.circuit) if part is self.parts[0] else port_names(part.call)
        if (layout := paging.whole(circuit, names)) is not None:
            return [self.page(part, range(len(circuit.actions)), layout)]
        return self.some_pages(part, names, paging.spans(circuit), limit)

    def some_pages(self, part: _Part, names: Names, spans: Sequence[range], limit: int) -> list[Any]:
        """Those that show something for the first time come first, so that each line and callee can be reached."""
        seen: set[object] = set()
        novel = []
        for span in spans:
            actions = dict.fromkeys(part.shown.actions[span.start : span.stop])
            known = len(seen)
            seen.update(unwrap(a).circuit.name if isinstance(a, Call) else a.span for a in actions)
            novel.append(len(seen) > known or span is spans[0] or span is spans[-1])
        made = {}
        for index in sorted(range(len(spans)), key=lambda index: not novel[index]):
            if self.size > limit:
                break
            made[index] = self.page(part, spans[index], paging.page(part.shown, names, spans[index]))
        return [made[index] for index in sorted(made)]

    def page(self, part: _Part, span: range, layout: Layout) -> list[Any]:
        drawing = {
            "rows": layout.rows,
            "columns": layout.columns,
            "wires": [
                (row, start, end, _WIRE_CLASSES.get(item_of(kind), "other"), isinstance(kind, Bundle))
                for row, start, end, kind in layout.stretches()
            ],
            "tags": [(*cell, text) for cell, text in layout.tags.items()],
            "marks": [self.mark(part, mark) for mark in layout.marks],
            "outputs": layout.right_captions,
        }  # fmt: skip
        labels = list(layout.left_captions(layout.inputs, first=True).values())
        page = [span.start, span.stop, self.drawings.number(drawing), labels]
        self.spent += max(len(encode(page)), _BYTES_PER_OPERATION * len(layout.marks))
        return page

    def mark(self, part: _Part, mark: Mark) -> list[Any]:
        action, text = mark.action, None
        if isinstance(action, Call) and not isinstance(action, Barrier):
            text = call_caption(unwrap(action))
        if (key := (action, part.place)) not in self.gate_numbers:
            self.gate_numbers[key] = self.gates.number(self.gate(action, part.place))
        symbols = [
            (s.form.name.lower(), s.top, s.height, text if text and s.text else s.text, s.ports) for s in mark.symbols
        ]
        joins = [(top, bottom, int(classical)) for top, bottom, classical in links(mark.symbols)]
        return [mark.column, self.gate_numbers[key], symbols, joins]

    def gate(self, action: Action, place: Span | None) -> dict[str, Any]:
        if isinstance(action, Barrier):
            return {"title": "barrier"}
        if isinstance(action, Call):
            callee, times = _target(action)
            opens = self.index.get(callee)
            size, t = times * tally(callee).size, times * non_clifford(callee).t
            return {"title": call_caption(unwrap(action)), "opens": opens, "size": show_whole(size), "t": show_whole(t)}
        span, caption = action.span or place, gate_caption(action.gate, action.parameters)
        found = {"title": show_name(action.name) + caption[len(show_name(action.gate.name)) :], "line": self.line(span)}
        columns = None
        if own := action.span:
            start = own.source.position(own.start)[1] - 1
            columns = start, start + own.end - own.start
        return found | {"columns": columns, "t": show_whole(non_clifford_of(action).t)}
