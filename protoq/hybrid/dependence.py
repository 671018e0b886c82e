"""The graph of which values in a kernel depend on which: through assignments, conditions, elements and loops.

A value is at mode Q exactly when a measurement can be reached from it. Each statement is visited once, since a loop
is a cycle in the graph, so no iteration to a fixed point is needed.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from protoq.diagnostics import Span
from protoq.hybrid import core
from protoq.hybrid.core import Body, Expression, Literal, Read, Statement, Variable

Cell = tuple[Variable, int | str | None]
"""A variable as declared (None), an element at a known index, or one of two summaries of the writes to an array."""

_EVERY_WRITE = "every write"
_UNKNOWN_INDEX = "writes at an unknown index"


@dataclass(eq=False, slots=True)
class Node:
    sources: list[Node]
    kind: str = "join"
    """`measurement`, `write`, `condition`, `bound` and `next pass` have a place to show. A `join` has none."""
    span: Span | None = None
    provisional: bool = False
    """It goes through an element whose index will be known once the kernel is unrolled, and may then vanish."""


class Demand(NamedTuple):
    """An expression that a quantum instruction hangs on, in the statement that holds it."""

    role: str
    """`qubit`, `angle`, `argument` or `control`."""
    expression: Expression
    statement: Statement
    node: Node


class Dependence:
    def __init__(self, kernel: Body) -> None:
        self.demands: list[Demand] = []
        self.writes: dict[Statement, Node] = {}
        self._latest: dict[Cell, Node] = {}
        self._written: dict[Statement, dict[Cell, None]] = {}
        self._body(kernel, [])

    def _body(self, body: Body, control: list[Node]) -> None:
        for statement in body:
            self._statement(statement, control)

    def _statement(self, statement: Statement, control: list[Node]) -> None:
        match statement:
            case core.Quantum(_, qubits, span, angle, target):
                self._demand("qubit", qubits, statement)
                self._demand("angle", [angle] if angle else [], statement)
                if target:
                    self._write(statement, target, Node([], "measurement", span))
            case core.Family(_, _, arguments, operands, targets, span):
                for argument in arguments:
                    self._demand("angle" if argument.type is core.Type.REAL else "argument", [argument], statement)
                self._demand("qubit", operands, statement)
                for target in targets:
                    self._write(statement, target, Node([], "measurement", span))
            case core.Assign(place, value):
                self._write(statement, place, Node(self._sources(value, place.index) + control, "write", place.span))
            case core.Declare(variable, _, value):
                node = Node(self._sources(value) + control, "write", variable.argument or variable.span)
                self.writes[statement] = self._latest[variable, None] = node
            case core.If():
                self._branch(statement, control)
            case core.For() | core.While():
                self._loop(statement, control)

    def _demand(self, role: str, expressions: Iterable[Expression], statement: Statement) -> None:
        for expression in expressions:
            if not isinstance(expression, Literal):
                self.demands.append(Demand(role, expression, statement, Node(self._sources(expression))))

    def _current(self, cell: Cell) -> list[Node]:
        """The last write of a cell. There is none for a value from before the kernel."""
        node = self._latest.get(cell)
        if node is None and cell[1] != _UNKNOWN_INDEX:
            node = self._latest.get((cell[0], None))
        return [node] if node else []

    def _sources(self, *expressions: Expression | None) -> list[Node]:
        sources = []
        for read in core.reads(*expressions):
            variable = read.variable
            if not variable.array:
                sources += self._current((variable, None))
            elif isinstance(read.index, Literal):
                sources += self._current((variable, int(read.index.value))) + self._current((variable, _UNKNOWN_INDEX))
            else:
                sources.append(Node(self._current((variable, _EVERY_WRITE)), provisional=_awaits_unrolling(read)))
        return sources

    def _write(self, statement: Statement, place: Read, node: Node) -> None:
        self.writes[statement] = node
        node.provisional = _awaits_unrolling(place)
        for cell in _cells(place):
            self._latest[cell] = Node([node, *self._current(cell)]) if isinstance(cell[1], str) else node

    def _branch(self, statement: core.If, control: list[Node]) -> None:
        if statement.instruction:
            self._demand("control", [statement.condition], statement)
        inside = [Node(self._sources(statement.condition) + control, "condition", statement.condition.span)]
        before = {cell: Node(self._current(cell)) for cell in self._cells_written(statement)}
        self._body(statement.then, inside)
        after_then = {cell: self._current(cell) for cell in before}
        self._latest.update(before)
        self._body(statement.otherwise, inside)
        for cell, nodes in after_then.items():
            self._latest[cell] = Node(nodes + self._current(cell))

    def _loop(self, statement: core.For | core.While, control: list[Node]) -> None:
        if isinstance(statement, core.For):
            self._demand("control", [statement.first, statement.last] if statement.instruction else [], statement)
            span = statement.first.span.to(statement.last.span)
            guard = Node(self._sources(statement.first, statement.last) + control, "bound", span)
            self._latest[statement.counter, None] = guard
        heads = {cell: Node(self._current(cell)) for cell in self._cells_written(statement)}
        self._latest.update(heads)
        if isinstance(statement, core.While):
            span = statement.condition.span
            guard = Node(self._sources(statement.condition) + control, "condition", span)
            if statement.instruction:
                self.demands.append(Demand("control", statement.condition, statement, Node(guard.sources)))
        self._body(statement.body, [guard])
        # After the loop a cell holds what it held on entry or at the end of a pass, and no later pass has read it.
        ends = {cell: Node([*head.sources, *self._current(cell)]) for cell, head in heads.items()}
        for cell, head in heads.items():
            head.sources.append(Node(self._current(cell), "next pass", span))
        self._latest.update(ends)

    def _cells_written(self, statement: Statement) -> dict[Cell, None]:
        """The cells that a statement may write and that outlive it, in a fixed order."""
        if (cells := self._written.get(statement)) is None:
            place = core.written_place(statement)
            cells = dict.fromkeys(_cells(place) if place and not isinstance(statement, core.Declare) else ())
            if isinstance(statement, core.Family):
                cells = {cell: None for target in statement.targets for cell in _cells(target)}
            for body in core.inner_bodies(statement):
                local = {inner.variable for inner in body if isinstance(inner, core.Declare)}
                cells |= {cell: None for inner in body for cell in self._cells_written(inner) if cell[0] not in local}
            self._written[statement] = cells
        return cells


def _cells(place: Read) -> list[Cell]:
    variable = place.variable
    if place.index is None:
        return [(variable, None)]
    element = int(place.index.value) if isinstance(place.index, Literal) else _UNKNOWN_INDEX
    return [(variable, element), (variable, _EVERY_WRITE)]


def _awaits_unrolling(place: Read) -> bool:
    index = place.index
    return index is not None and not isinstance(index, Literal) and core.first_dynamic(index) is None


def chain(start: Node, cleared: set[Node], provisional: bool) -> list[Node]:
    """The shortest path from a measurement to a node, or nothing if the node is not at mode Q.

    `cleared` holds the nodes already known to be free of measurements, and gains those that this search clears.
    """
    user_of: dict[Node, Node | None] = {start: None}
    pending = deque([start])
    while pending:
        node = pending.popleft()
        if node.kind == "measurement":
            path = [node]
            while user := user_of[path[-1]]:
                path.append(user)
            return path
        for source in node.sources:
            if source not in user_of and source not in cleared and (provisional or not source.provisional):
                user_of[source] = node
                pending.append(source)
    cleared.update(user_of)
    return []
