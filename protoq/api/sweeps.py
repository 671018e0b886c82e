"""The results for each value of a parameter: as JSON, a spreadsheet or a plot, with the polynomials that fit them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import isfinite
from numbers import Integral, Real
from typing import Any, TypeVar

from protoq.api.counting import BOUNDED, Counts, cells_of
from protoq.api.notebooks import Plot, page, picture, plotted, table
from protoq.circuit.fitting import exact_fit, show_fraction, show_polynomial
from protoq.diagnostics import ProtoqError
from protoq.draw.charts import Panel, curves
from protoq.lang.results import show
from protoq.resources.progress import progress
from protoq.text.spreadsheets import write_csv

Subject = TypeVar("Subject")

_COUNTS_PLOTTED = {
    "size": "gates", "t_decomposed": "T gates, decomposed", "rotations": "rotations, decomposed",
    "qubits": "qubits", "depth": "depth", "tdepth": "T depth", "duration_ns": "duration (ns)",
}  # fmt: skip
_GROUPS_PLOTTED = {
    "probabilities": "probability", "counts": "count", "re": "amplitude, real part", "im": "amplitude, imaginary part",
    "own_size": "own gates",
}  # fmt: skip
_MOST_CURVES = 7
_MOST_PANELS = 6


@dataclass(frozen=True)
class Sweep:
    """What `QuipperProgram.sweep` finds: one of `results` for each of the `values` that `name` was given."""

    name: str
    values: tuple[Any, ...]
    results: tuple[Any, ...]

    @cached_property
    def fits(self) -> dict[str, list[Fraction]]:
        """The counts that are exactly a polynomial in the parameter, with two points to spare, lowest power first.

        They are fitted, not proved. An upper bound is never fitted.
        """
        if not self._of_counts or not all(map(_is_number, self.values)):
            return {}
        xs = [Fraction(repr(x) if isinstance(x, float) else x) for x in self.values]
        exact = all(counts.exact for counts in self.results)
        keys = [key for key, value in self._rows[0].items() if type(value) is int and (exact or key not in BOUNDED)]
        fits = {key: exact_fit({x: row[key] for x, row in zip(xs, self._rows, strict=True)}) for key in keys}
        return {key: fit for key, fit in fits.items() if fit is not None}

    def to_dict(self) -> dict[str, Any]:
        """What `--for` prints with `--json`."""
        rows = [{self.name: _plain(value), **row} for value, row in zip(self.values, self._rows, strict=True)]
        fits = {
            key: [part.numerator if part.denominator == 1 else show_fraction(part) for part in fit]
            for key, fit in self.fits.items()
        }
        return {"for": self.name, "rows": rows, **({"fits": fits} if self._of_counts else {})}

    def to_csv(self) -> str:
        """A row for each value. A table inside a result gives columns such as `gates.H`."""
        columns = self._columns
        return write_csv([self.name, *columns], zip(self._labels, *columns.values(), strict=True))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Plot | None:
        """The main results against the parameter: in a `.svg`, `.png` or `.pdf` file, or for a notebook."""
        if not (panels := list(self._panels())[:_MOST_PANELS]):
            raise ProtoqError("these results hold no number to plot")
        xs = self.values if all(map(_is_number, self.values)) else [*map(_text, self.values)]
        return plotted(path, lambda format: curves(self.name, xs, panels, format))

    def _repr_html_(self) -> str:
        columns = {key: ys for key, ys in self._columns.items() if "." not in key}
        for group in _GROUPS_PLOTTED:
            columns |= {f"{group}.{key}": ys for key, ys in self._group(group, _MOST_CURVES).items()}
        rows = zip(self._labels, *columns.values(), strict=True)
        return page(table([self.name, *columns], rows), picture(self.plot))

    @property
    def _of_counts(self) -> bool:
        return all(isinstance(result, Counts) for result in self.results)

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        return [_as_dict(result) for result in self.results]

    @property
    def _labels(self) -> list[Any]:
        return [value if isinstance(value, int | float) else _text(value) for value in self.values]

    @cached_property
    def _columns(self) -> dict[str, list[Any]]:
        """An outcome or a gate that a result does not list is 0 there."""
        rows = [cells_of(row) for row in self._rows]
        keys = list({key: None for row in rows for key in row})
        groups = {key.partition(".")[0]: None for key in keys}
        rank = {group: index for index, group in enumerate(groups)}
        keys.sort(key=lambda key: (rank[key.partition(".")[0]], key))
        return {key: [row.get(key, 0 if "." in key else None) for row in rows] for key in keys}

    def _group(self, group: str, most: int) -> dict[str, list[Any]]:
        """The columns of one inner table that grow largest, by their own keys."""
        found = {key[len(group) + 1 :]: ys for key, ys in self._columns.items() if key.startswith(group + ".")}
        return {key: found[key] for key in sorted(sorted(found, key=lambda key: -max(map(abs, found[key])))[:most])}

    def _panels(self) -> Iterator[Panel]:
        columns = self._columns
        for group, label in _GROUPS_PLOTTED.items():
            if series := self._group(group, _MOST_CURVES):
                yield Panel(label, series, counts=group == "own_size")
        if not self._of_counts:
            for key, ys in columns.items():
                if (
                    "." not in key
                    and key not in ("duration_ns", "fidelity_error", "leakage_error")
                    and any(map(_is_number, ys))
                ):
                    yield Panel(key, {"": ys})
            return
        for key, label in _COUNTS_PLOTTED.items():
            if key == "size" or any(columns[key]):
                caption = f"fitted: {show_polynomial(self.fits[key], self.name)}" if key in self.fits else ""
                bound = ", at most" * (key in BOUNDED and not all(columns["exact"]))
                yield Panel(label + bound, {"": columns[key]}, caption if len(caption) < 50 else "", counts=True)


def sweep(name: str, cases: Sequence[tuple[Any, Subject]], work: Callable[[Subject], Any]) -> Sweep:
    results = []
    with progress(f"trying each {name}", len(cases)) as task:
        for value, subject in cases:
            try:
                results.append(work(subject))
            except ProtoqError as error:
                note = f"this is with {name} = {_text(value)[:100]}"
                error.diagnostic = replace(error.diagnostic, notes=(*error.diagnostic.notes, note))
                raise
            if len(results) == 1 and name in _as_dict(results[0]):
                raise ProtoqError(f"`{name}` is also the name of a result", help="give the parameter another name")
            task.advance()
    return Sweep(name, tuple(value for value, _ in cases), tuple(results))


def list_text(values: object) -> str:
    """A list of `.pq` as it was given, or written from Python's numbers, truth values, strings, tuples and lists."""

    def plain(value: object) -> object:
        if isinstance(value, bool | str):
            return value
        if isinstance(value, Real) and (isinstance(value, Integral) or isfinite(value)):
            return int(value) if isinstance(value, Integral) else float(value)
        if isinstance(value, Iterable):
            return tuple(map(plain, value)) if isinstance(value, tuple) else list(map(plain, value))
        raise ProtoqError(f"`values` must hold finite numbers, truth values, strings, tuples or lists, not {value!r}")

    return values if isinstance(values, str) else show(plain(list(values) if isinstance(values, tuple) else values))


def _as_dict(result: Any) -> dict[str, Any]:
    if hasattr(result, "to_dict"):
        return dict(result.to_dict())
    return dict(result) if isinstance(result, Mapping) else {"result": result}


def _is_number(value: object) -> bool:
    return type(value) is int or (isinstance(value, float) and isfinite(value))


def _text(value: object) -> str:
    return value if isinstance(value, str) else show(value)


def _plain(value: object) -> object:
    """A value as JSON can hold it."""
    if isinstance(value, list | tuple):
        items: Iterable[object] = value
        return [_plain(item) for item in items]
    return value if isinstance(value, bool) or _is_number(value) else _text(value)
