"""A loaded `.pstt` file."""

from __future__ import annotations

import os
from collections.abc import Iterator

from protoq.api.circuit import Circuit
from protoq.api.program import Program
from protoq.api.pulses import Schedule
from protoq.api.report import Check, Report
from protoq.api.validation import require_text
from protoq.diagnostics import ProtoqError, Source, Span
from protoq.pulse.chip_files import load_chip
from protoq.pulse.pstt.checker import Schedules
from protoq.pulse.pstt.equality import difference
from protoq.pulse.pstt.files import load_schedules
from protoq.pulse.pstt.judgements import Judgement
from protoq.pulse.pstt.printer import show_signature, show_type
from protoq.pulse.schedules import CheckedSchedule
from protoq.text.outline import Outline, Symbol, comment_above


class PsttProgram(Program):
    """Pulse schedules, each already type-checked. An expression is the name of one.

    In a file with a single schedule, `main` means that schedule whatever its name.
    """

    _description = "a file of pulse schedules"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._file = load_schedules(source)

    def schedule(self, name: str = "main", chip: str | os.PathLike[str] | None = None) -> Schedule:
        """A schedule of the file. Given a `chip` in place of the file's own, it is checked again for that."""
        judgement = self._named(name)
        if chip is not None:
            declarations = {each.declaration.name: each.declaration for each in judgement.closure()}
            judgement = Schedules(declarations, load_chip(chip)).judge(judgement.declaration.name)
        return Schedule(CheckedSchedule.of_judgement(judgement))

    def eval(self, expression: str = "main") -> Schedule:
        return self.schedule(expression)

    def type(self, expression: str = "main") -> str:
        """The context with its grades, and the type."""
        return _signature(self._named(expression))

    def circuit(self, expression: str = "main") -> Circuit:
        """The ideal gates of a schedule, without its timing."""
        return Circuit(CheckedSchedule.of_judgement(self._named(expression)).ideal)

    def check(self) -> Report:
        """Each schedule's grades, and a verdict on each `equal`."""
        checks = []
        for left, right, span in self._file.equations:
            reason = difference(self._file.named(left.name), self._file.named(right.name))
            claim = f"equal {left.name} {right.name}"
            checks.append(Check(span.line, "refuted" if reason else "proved", claim, reason or ""))
        judgements = [f"{name} {_signature(judgement)}" for name, judgement in self._file.schedules.items()]
        return Report(tuple(checks), tuple(judgements))

    def _named(self, name: str) -> Judgement:
        name = require_text("name", name).strip()
        schedules = self._file.schedules
        if name == "main" and len(schedules) == 1:
            return next(iter(schedules.values()))
        if name == "main" and schedules and name not in schedules:
            example = next(iter(schedules))
            raise ProtoqError(
                f"`{self._source.name}` has several schedules, and none is `main`",
                help=f"choose one by name, as in `-e {example}`",
            )
        return self._file.named(name)

    def _outline(self) -> Outline:
        symbols = [
            Symbol(name, _signature(judgement), comment_above(span) if span else "", span)
            for name, judgement in self._file.schedules.items()
            for span in [judgement.declaration.span]
        ]
        return Outline(symbols, [mention for each in self._file.schedules.values() for mention in _mentions(each)])


def _signature(judgement: Judgement) -> str:
    return show_signature(judgement.context, judgement.declaration.type)


def _mentions(judgement: Judgement) -> Iterator[tuple[Span, Symbol]]:
    for variable, grade, type_ in judgement.context:
        if variable.span:
            yield variable.span, Symbol(variable.name, show_type(type_), f"Its grade is {grade} ns.", variable.span)
