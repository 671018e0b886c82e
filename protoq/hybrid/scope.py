"""The variables, procedures and imported circuits in scope while a program is checked."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field

from protoq.circuit.circuit import Circuit
from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import Label, ProtoqError, Span
from protoq.hybrid.core import Read, Variable
from protoq.hybrid.syntax import Def, Import, Name
from protoq.lang.module import Module
from protoq.lang.type_text import show_scheme
from protoq.lang.typing.subjects import Argument
from protoq.text.outline import Symbol

Importer = Callable[[str, bool, Span], Module]
"""From what an `import` names, whether that is a quoted path, and its place, to the `.pq` module."""


@dataclass(frozen=True)
class Imported:
    """A definition of a `.pq` module, with the circuits of its family that have been built."""

    module: Module
    name: str
    statement: Import
    built: dict[Hashable, Circuit] = field(default_factory=dict)

    def build(self, arguments: Sequence[Argument], operands: Sequence[int | None], span: Span) -> Circuit:
        key = (tuple(map(_identity, arguments)), tuple(operands))
        if key not in self.built:
            self.built[key] = self.module.family(self.name, arguments, operands, span)
        return self.built[key]

    def symbol(self, name: str) -> Symbol:
        entity = self.module.exports.values[self.name]
        return Symbol(name, show_scheme(entity.scheme), entity.comment, entity.span)


def _identity(argument: Argument) -> Hashable:
    if isinstance(argument, tuple):
        return tuple(map(_identity, argument))
    return argument.operator if isinstance(argument, Unknown) else (type(argument).__name__, argument)


@dataclass(frozen=True, eq=False)
class Procedure:
    definition: Def
    scope: Scope
    """The names above it."""
    instruction: Span | None
    """The first quantum instruction that it holds outside a kernel of its own."""
    size: int
    """Its statements, with every call written out."""


class Scope:
    def __init__(self) -> None:
        self.procedures: dict[str, Procedure] = {}
        self.shared: dict[Variable, Read] = {}
        """The caller's place that each `var` parameter stands for."""
        self.circuits: dict[str, Imported] = {}
        self.mentions: list[tuple[Span, Variable]] = []
        self._frames: list[dict[str, Variable]] = [{}]
        self._meanings: dict[str, list[Variable]] = {}
        """The variables of each name, the innermost last."""
        self._hidden: dict[str, Imported] = {}

    @property
    def outermost(self) -> dict[str, Variable]:
        return self._frames[0]

    @property
    def is_outermost(self) -> bool:
        return len(self._frames) == 1

    @property
    def names(self) -> set[str]:
        return {name for frame in self._frames for name in frame}

    def snapshot(self) -> Scope:
        """The top level as it is now, which later declarations do not change."""
        scope = copy(self)
        scope.procedures, scope.circuits, scope._hidden = dict(self.procedures), dict(self.circuits), dict(self._hidden)
        scope._frames = [dict(self.outermost)]
        scope._meanings = {name: [variable] for name, variable in self.outermost.items()}
        return scope

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._frames.append({})
        yield
        for name in self._frames.pop():
            self._meanings[name].pop()

    def declare(self, variable: Variable) -> Variable:
        if earlier := self._frames[-1].get(variable.name):
            assigning = f"to change its value, write `{variable.name} := ...`"
            raise ProtoqError(
                f"`{variable.name}` is declared twice",
                variable.span,
                "declared again here",
                also=[Label(earlier.span, "first declared here")],
                help=assigning if earlier.keyword == variable.keyword == "var" else "rename one of them",
            )
        self._frames[-1][variable.name] = variable
        self._meanings.setdefault(variable.name, []).append(variable)
        self.mentions.append((variable.span, variable))
        return variable

    def find(self, name: Name) -> Variable | None:
        if not (meanings := self._meanings.get(name.text)):
            return None
        self.mentions.append((name.span, meanings[-1]))
        return meanings[-1]

    def bring(self, statement: Import, importer: Importer) -> None:
        target = statement.target
        if statement.quoted and not target.text.lower().endswith(".pq"):
            help = "a hybrid program imports `.pq` files, which can import `.qasm` and `.sg` files in turn"
            raise ProtoqError(f"cannot import `{target.text}`", target.span, help=help)
        module = importer(target.text, statement.quoted, target.span)
        prefix = f"{statement.alias.text}." if statement.alias else ""
        for name in module.exports.exported(None).values:
            earlier = self.circuits.get(prefix + name)
            if earlier and earlier.module is not module:
                self._hidden[prefix + name] = earlier
            self.circuits[prefix + name] = Imported(module, name, statement)

    def circuit(self, name: Name) -> Imported:
        imported = self.circuits[name.text]
        if hidden := self._hidden.get(name.text):
            raise ProtoqError(
                f"`{name.text}` is ambiguous",
                name.span,
                also=[
                    Label(hidden.statement.span, "this brings it"),
                    Label(imported.statement.span, "and so does this"),
                ],
                help="import one of them with `as`",
            )
        return imported
