"""Loads a whole `.pstt` file: its chip, its checked schedules and its equations."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.diagnostics import Label, ProtoqError, Source, Span, did_you_mean
from protoq.pulse.chip_files import load_chip
from protoq.pulse.chips import Chip
from protoq.pulse.pstt.checker import Schedules
from protoq.pulse.pstt.complaints import labels
from protoq.pulse.pstt.judgements import Judgement
from protoq.pulse.pstt.parser import Item, parse
from protoq.pulse.pstt.syntax import ChipLine, Declaration, Equation
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.resources.progress import progress


@dataclass(frozen=True)
class ScheduleFile:
    schedules: dict[str, Judgement]
    equations: tuple[Equation, ...]

    def named(self, name: str, span: Span | None = None) -> Judgement:
        if name not in self.schedules:
            known = ", ".join(f"`{other}`" for other in list(self.schedules)[:10])
            advice = did_you_mean(name, self.schedules) or (f"the file has {known}" if known else None)
            raise ProtoqError(f"there is no schedule `{name}`", span, help=advice)
        return self.schedules[name]


def load_schedules(source: Source) -> ScheduleFile:
    with room_for_hierarchy(), progress("checking schedules"):
        items = parse(source)
        loaded = ScheduleFile({}, tuple(item for item in items if isinstance(item, Equation)))
        chip = _chip(items, source)
        declarations: dict[str, Declaration] = {}
        for declaration in (item for item in items if isinstance(item, Declaration)):
            if chip is None:
                advice = 'start the file with a line such as `chip "line:2"`'
                raise ProtoqError("this file does not say which chip it is for", declaration.span, help=advice)
            if (earlier := declarations.setdefault(declaration.name, declaration)) is not declaration:
                first = labels(earlier.span, "first declared here")
                raise ProtoqError(f"`{declaration.name}` is declared twice", declaration.span, also=first)
        if chip is not None:
            schedules = Schedules(declarations, chip)
            loaded.schedules.update((name, schedules.judge(name)) for name in declarations)
    for equation in loaded.equations:
        for side in (equation.left, equation.right):
            loaded.named(side.name, side.span)
    return loaded


def _chip(items: list[Item], source: Source) -> Chip | None:
    lines = [item for item in items if isinstance(item, ChipLine)]
    if len(lines) > 1:
        raise ProtoqError("a file is for one chip", lines[1].span, also=[Label(lines[0].span, "already named here")])
    return load_chip(lines[0].reference, source.folder, lines[0].span) if lines else None
