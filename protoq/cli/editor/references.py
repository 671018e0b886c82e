"""Finds every use of a name, in its file and in those that import it, and renames them together."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from protoq.cli.editor.analysis import Analysis, QuipperAnalysis, analyse
from protoq.diagnostics import ProtoqError, Source, Span
from protoq.lang.faults import LIBRARY
from protoq.lang.occurrences import Occurrence, TopLevel
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_expression

Others = Callable[[str, Path], Iterable[Analysis]]
"""The other files that hold a word, given the file that declares it."""

_RESERVED_SOMEWHERE = {"for", "return", "do", "left", "right", "true", "false"}
"""They parse as names, but not everywhere."""


def references(analysis: Analysis, offset: int, others: Others) -> list[Occurrence]:
    if (here := analysis.occurrence_at(offset)) is None:
        return []
    return [found for _, uses in _uses(analysis, here, others) for found in uses]


def _uses(analysis: Analysis, here: Occurrence, others: Others) -> Iterator[tuple[Analysis, list[Occurrence]]]:
    target, files = here.target, [analysis]
    if isinstance(target, TopLevel) and isinstance(target.file, Path):
        files += others(target.name, target.file)
    for file in files:
        yield file, [found for found in file.occurrences if found.target == target]


def renamable(analysis: Analysis, offset: int) -> Occurrence:
    if not isinstance(analysis, QuipperAnalysis):
        raise ProtoqError("only the names of a `.pq` file can be renamed")
    if (here := analysis.occurrence_at(offset)) is None:
        raise ProtoqError("there is no name here that can be renamed")
    if isinstance(target := here.target, TopLevel):
        if target.file is None or (isinstance(target.file, Path) and target.file.parent == LIBRARY.resolve()):
            raise ProtoqError(f"`{target.name}` is part of protoq, so it cannot be renamed")
        if isinstance(target.file, Path) and target.file.suffix.lower() not in (".pq", ""):
            raise ProtoqError(f"`{target.name}` is declared in `{target.file.name}`, which is not a `.pq` file")
    return here


def rename(analysis: Analysis, offset: int, name: str, others: Others) -> list[Span]:
    """The spans to replace. It refuses wherever the program might come to mean something else."""
    here = renamable(analysis, offset)
    old, target = here.span.text, here.target
    if name == old:
        return []
    _require_name(name, old, either_case=isinstance(target, TopLevel) and target.space == "stabilizer")
    files = [pair for pair in _uses(analysis, here, others) if isinstance(pair[0], QuipperAnalysis)]
    if isinstance(target, TopLevel):
        if not any(found.declares for _, uses in files for found in uses):
            raise ProtoqError(f"`{old}` is not declared by a `def`, or the like, that can be found")
        if name.startswith("_") and sum(bool(uses) for _, uses in files) > 1:
            raise ProtoqError(f"other files use `{old}`, and a name that starts with `_` is not exported")
    for file, uses in files:
        assert isinstance(file, QuipperAnalysis)
        _require_no_clash(file, uses, here, name)
    spans = [found.span for _, uses in files for found in uses]
    if not isinstance(target, TopLevel) or any(found.declares for found in files[0][1]):
        _require_no_new_error(analysis, [found.span for found in files[0][1]], name)
    return spans


def _require_name(name: str, old: str, either_case: bool) -> None:
    try:
        parsed = parse_expression(Source.of(name))
    except ProtoqError:
        parsed = None
    if not isinstance(parsed, surface.Name) or parsed.text != name or not re.fullmatch(r"[\w']+", name):
        raise ProtoqError(f"`{name}` cannot be a name")
    if name in _RESERVED_SOMEWHERE:
        raise ProtoqError(f"`{name}` already has a meaning")
    if name[0].isupper() != old[0].isupper() and not either_case:
        raise ProtoqError(
            f"the new name must start in {'upper' if old[0].isupper() else 'lower'} case, as `{old}` does"
        )


def _require_no_clash(file: QuipperAnalysis, uses: list[Occurrence], here: Occurrence, name: str) -> None:
    top_level = isinstance(here.target, TopLevel)
    touched = {file.declaration_at(found.span.start) for found in uses}
    for span in file.unread:
        if (top_level or file.declaration_at(span.start) in touched) and _holds(span, here.span.text, name):
            raise ProtoqError(f"first mend the error in the declaration at {span}, which may use this name")
    for found in file.occurrences:
        if found.span.text != name:
            continue
        hidden = top_level and isinstance(found.target, TopLevel) and (uses or file.imports(here.target))
        if hidden or file.declaration_at(found.span.start) in touched:
            raise ProtoqError(f"`{name}` already has a meaning, at {found.span}")


def _holds(span: Span, *words: str) -> bool:
    return not set(words).isdisjoint(re.findall(r"[\w']+", span.text))


def _require_no_new_error(analysis: Analysis, spans: list[Span], name: str) -> None:
    source, text = analysis.source, analysis.source.text
    for span in sorted(spans, key=lambda span: span.start, reverse=True):
        text = text[: span.start] + name + text[span.end :]
    after = analyse(text, source.name, source.path, None).faults
    if len(after) > len(analysis.faults):
        known = {fault.diagnostic.title for fault in analysis.faults}
        titles = [fault.diagnostic.title for fault in after]
        raise ProtoqError(f"that name would cause an error: {min(titles, key=known.__contains__)}")
