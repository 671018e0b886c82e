"""Where the gates of a circuit come from, by subcircuit and by line of source. Each subcircuit is read once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from protoq.circuit.circuit import Call, Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.gates import GPHASE
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.non_clifford import non_clifford, non_clifford_of
from protoq.diagnostics import Span

NAMELESS = "circuit"


@dataclass(frozen=True)
class CircuitCost:
    """The subcircuits of one name, over all their runs. The `own_` counts leave out the named ones that they call."""

    name: str
    calls: int
    size: int
    own_size: int
    t_decomposed: int
    own_t_decomposed: int


@dataclass(frozen=True)
class LineCost:
    """The gates that one line adds to the whole. `file` and `line` are None for gates that no text gave."""

    file: str | None
    line: int | None
    own_size: int
    own_t_decomposed: int
    text: str = field(default="", compare=False)


class Line(NamedTuple):
    """Entries of the REPL share a name and a number, so the text is part of what tells lines apart."""

    file: str
    number: int
    text: str


def line_of(span: Span | None) -> Line | None:
    return span and Line(span.source.name, span.line, span.source.line_span(span.line).text)


def own_gates(circuit: Circuit) -> Iterator[tuple[Instruction, int, int]]:
    """Each instruction that a circuit holds itself, with the gates and the decomposed T gates of all its uses."""
    for action, uses in circuit.uses.items():
        if isinstance(action, Instruction) and action.gate is not GPHASE:
            yield action, uses, uses * non_clifford_of(action).t


def place_of(call: Call) -> Span | None:
    """Where the circuit was boxed, which answers for the swaps and phases that a control adds to it."""
    return call.circuit.origin and call.circuit.origin.span


def by_circuit(whole: Circuit) -> list[CircuitCost]:
    """The gates of a nameless part, such as `repeat` makes, belong to the nearest named circuit around it."""
    order = subcircuits(whole)[::-1]
    top = whole.name or NAMELESS
    calls, own_size, own_t = Counter({top: 1}), Counter[str](), Counter[str]()
    # How often each circuit runs on behalf of each name.
    runs: defaultdict[Circuit, Counter[str]] = defaultdict(Counter, {whole: Counter({top: 1})})
    for circuit in order:
        for _, size, t in own_gates(circuit):
            for name, times in runs[circuit].items():
                own_size[name] += times * size
                own_t[name] += times * t
        for callee, each in _callees(circuit):
            for name, times in runs[circuit].items():
                runs[callee][callee.name or name] += times * each
                if callee.name:
                    calls[callee.name] += times * each
    size_of, t_of = _totals(order, {circuit: counts.total() for circuit, counts in runs.items()})
    if whole.name is None:
        size_of[top], t_of[top] = tally(whole).size, non_clifford(whole).t
        if not own_size[top] and len(calls) > 1:
            del calls[top]
    rows = [CircuitCost(name, n, size_of[name], own_size[name], t_of[name], own_t[name]) for name, n in calls.items()]
    return sorted(rows, key=lambda row: (-row.own_size, -row.size, row.name))


def _totals(order: list[Circuit], runs: dict[Circuit, int]) -> tuple[Counter[str], Counter[str]]:
    """The gates and T gates inside each name. Where a name calls itself, only its outermost runs count."""
    bits = {name: 1 << index for index, name in enumerate({circuit.name for circuit in order})}
    beneath: dict[Circuit, int] = {}
    for circuit in reversed(order):
        beneath[circuit] = 0
        for callee, _ in _callees(circuit):
            beneath[circuit] |= beneath[callee] | bits[callee.name]
    nested = {circuit.name for circuit in order if circuit.name and beneath[circuit] & bits[circuit.name]}
    outermost = {name: _runs(order, lambda part, name=name: part.name != name) for name in nested}  # type: ignore[misc]
    size, t = Counter[str](), Counter[str]()
    for circuit in order:
        if circuit.name:
            times = outermost.get(circuit.name, runs)[circuit]
            size[circuit.name] += times * tally(circuit).size
            t[circuit.name] += times * non_clifford(circuit).t
    return size, t


def by_line(whole: Circuit) -> list[LineCost]:
    order = subcircuits(whole)[::-1]
    runs, places = _runs(order), {whole: place_of(Call(whole))}
    spans: defaultdict[Span | None, list[int]] = defaultdict(lambda: [0, 0])
    for circuit in order:
        for call in circuit.calls:
            places.setdefault(resolve(call), place_of(call) or places[circuit])
        for instruction, size, t in own_gates(circuit):
            totals = spans[instruction.span or places[circuit]]
            totals[0] += runs[circuit] * size
            totals[1] += runs[circuit] * t
    sizes, ts = Counter[Line | None](), Counter[Line | None]()
    for span, (size, t) in spans.items():
        sizes[line := line_of(span)] += size
        ts[line] += t
    return [
        LineCost(line.file, line.number, sizes[line], ts[line], line.text)
        if line
        else LineCost(None, None, sizes[line], ts[line])
        for line in sorted(sizes, key=lambda line: (-sizes[line], line or ()))
    ]


def run_counts(whole: Circuit) -> dict[Circuit, int]:
    """How often each subcircuit runs in all."""
    return _runs(subcircuits(whole)[::-1])


def _runs(order: list[Circuit], opens: Callable[[Circuit], bool] = lambda _: True) -> dict[Circuit, int]:
    """How often each circuit runs, by way of the circuits that `opens` accepts. Callers come first in `order`."""
    runs = dict.fromkeys(order, 0) | {order[0]: 1}
    for circuit in filter(opens, order):
        for callee, each in _callees(circuit):
            runs[callee] += runs[circuit] * each
    return runs


def _callees(circuit: Circuit) -> Iterator[tuple[Circuit, int]]:
    return ((resolve(call), circuit.uses[call] * call.repeats) for call in circuit.calls)
