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

from protoq.circuit.circuit import Action, Barrier, Call, Circuit
from protoq.circuit.counting import qubits, tally
from protoq.circuit.non_clifford import non_clifford, non_clifford_of
from protoq.circuit.profiling import own_gates, place_of, run_counts
from protoq.circuit.shapes import BIT, QUBIT, WireType
from protoq.diagnostics import Source, Span
from protoq.diagnostics.render import printable
from protoq.draw.explorer import paging
from protoq.draw.explorer.splicing import spliced, target
from protoq.draw.layout import Layout, Mark
from protoq.draw.naming import Names, input_names, port_names
from protoq.draw.notation import call_caption, gate_caption, show_angle, show_name
from protoq.draw.sketch import Bundle, item_of
from protoq.draw.symbols import links
from protoq.draw.unfolding import boxes, unwrap
from protoq.resources.progress import progress
from protoq.text.numerals import show_whole

_MOST_BYTES = 8_000_000
_BYTES_FOR_PARTS = 3_000_000
_BYTES_FOR_ONE = 2_500_000
_BYTES_FOR_NAMESAKES = 300_000
"""For the drawings of all the subcircuits of one name, after the costliest and the major ones."""
_MAJOR = 20
"""A subcircuit is major if it has over one part in this many of all the gates."""
_BYTES_PER_OPERATION = 30
"""Pages that look alike take no room, but they take time."""
_BYTES_PER_PART = 330
_MOST_LINES = 60
_MOST_KINDS = 8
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


class _Contents:
    def __init__(self, whole: Circuit) -> None:
        self.runs = run_counts(whole)
        self.parts = list(self.costliest(whole))
        self.index = {part.circuit: index for index, part in enumerate(self.parts)}
        self.drawings, self.gates = _Table(), _Table()
        self.sources: dict[Source, tuple[int, dict[int, str]]] = {}
        self.spent = 0
        self.wrapped: dict[Action, Action] = {}
        self.gate_numbers: dict[tuple[Action, Span | None], int] = {}

    @property
    def size(self) -> int:
        return self.spent + self.drawings.size + self.gates.size

    def cost(self, circuit: Circuit) -> int:
        return self.runs[circuit] * tally(circuit).size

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
                    circuit, spliced(circuit), call, place_of(call if circuit is whole else unwrap(call)) or outer
                )
            )
            for call in boxes(part.shown):
                if (callee := target(call)[0]) not in seen:
                    seen.add(callee)
                    heappush(waiting, (-self.cost(callee), next(order), callee, call, part.place))

    def gather(self) -> dict[str, Any]:
        described = []
        for part in self.parts:
            described.append(self.describe(part, lines=_MOST_LINES if self.size < _BYTES_FOR_PARTS else 1))
            self.spent += len(encode(described[-1]))
        spare: dict[str, int] = {}
        with progress("drawing subcircuits", len(self.parts)) as task:
            for part, entry in zip(self.parts, described, strict=True):
                major = entry["name"] not in spare or self.cost(part.circuit) * _MAJOR > self.cost(
                    self.parts[0].circuit
                )
                before, left = self.size, spare.setdefault(entry["name"], _BYTES_FOR_NAMESAKES)
                if (room := min(_BYTES_FOR_ONE if major else left, _MOST_BYTES - before)) > 0:
                    entry["pages"] = self.pages(part, before + room)
                spare[entry["name"]] -= 0 if major else self.size - before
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
            callee, times = target(inner)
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
        # A box is drawn with the modifiers of its wrappers, but its costs are those of the call as it stands.
        drawn: dict[Action, Action] = {call: unwrap(call) for call in boxes(part.shown)}
        self.wrapped.update({box: call for call, box in drawn.items()})
        circuit = replace(part.shown, actions=[drawn.get(action, action) for action in part.shown.actions])
        names = input_names(part.circuit) if part is self.parts[0] else port_names(part.call)
        if (layout := paging.whole(circuit, names)) is not None:
            return [self.page(part, range(len(circuit.actions)), layout)]
        return self.some_pages(part, circuit, names, paging.spans(circuit), limit)

    def some_pages(self, part: _Part, circuit: Circuit, names: Names, spans: Sequence[range], limit: int) -> list[Any]:
        """Those that show something for the first time come first, so that each line and callee can be reached."""
        seen: set[object] = set()
        novel = []
        for span in spans:
            actions = dict.fromkeys(circuit.actions[span.start : span.stop])
            known = len(seen)
            seen.update(a.circuit.name if isinstance(a, Call) else a.span for a in actions)
            novel.append(len(seen) > known or span is spans[0] or span is spans[-1])
        made = {}
        for index in sorted(range(len(spans)), key=lambda index: not novel[index]):
            if self.size > limit:
                break
            made[index] = self.page(part, spans[index], paging.page(circuit, names, spans[index]))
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
        labels = layout.labels | layout.left_captions(layout.inputs, first=True)
        page = [
            span.start,
            span.stop,
            self.drawings.number(drawing),
            [labels.get(row, "") for row in range(layout.rows)],
        ]
        self.spent += max(len(encode(page)), _BYTES_PER_OPERATION * len(layout.marks))
        return page

    def mark(self, part: _Part, mark: Mark) -> list[Any]:
        if (key := (mark.action, part.place)) not in self.gate_numbers:
            self.gate_numbers[key] = self.gates.number(
                self.gate(self.wrapped.get(mark.action, mark.action), part.place)
            )
        symbols = [
            (shown.form.name.lower(), shown.top, shown.height, shown.text, shown.ports) for shown in mark.symbols
        ]
        joins = [(top, bottom, int(classical)) for top, bottom, classical in links(mark.symbols)]
        return [mark.column, self.gate_numbers[key], symbols, joins]

    def gate(self, action: Action, place: Span | None) -> dict[str, Any]:
        if isinstance(action, Barrier):
            return {"title": "barrier"}
        if isinstance(action, Call):
            callee, times = target(action)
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
