"""The counts of the public `Circuit` class."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from protoq.api.validation import require_choice
from protoq.api.view import CircuitView
from protoq.circuit import counting, timing
from protoq.resources.progress import progress

if TYPE_CHECKING:
    from protoq.api.notebooks import Plot
    from protoq.circuit.profiling import CircuitCost, LineCost

PROFILES = ("circuit", "line")
BOUNDED = ("depth", "duration_ns", "tdepth")
"""The counts that are upper bounds unless `exact`."""


@dataclass(frozen=True)
class Counts:
    """The cost of a circuit. `exact` is false when `depth`, `duration_ns` and `tdepth` are upper bounds.

    `t_decomposed`, `rotations` and `tdepth` are those after `decompose`. `by` is the profile, if one was asked for.
    """

    inputs: int
    outputs: int
    size: int
    width: int
    depth: int
    duration_ns: int
    exact: bool
    tcount: int
    gates: dict[str, int]
    t_decomposed: int = 0
    rotations: int = 0
    tdepth: int = 0
    qubits: int = 0
    by: tuple[CircuitCost, ...] | tuple[LineCost, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `protoq count --json` prints."""
        found = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "by"}
        found["gates"] = dict(self.gates)
        if self.by is not None:
            found["by"] = [{key: value for key, value in vars(row).items() if key != "text"} for row in self.by]
        return found

    def to_csv(self) -> str:
        """A row for each row of the profile, or with no profile, one row of counts."""
        from protoq.text.spreadsheets import write_csv

        if self.by:
            return write_csv(list(vars(self.by[0])), [list(vars(row).values()) for row in self.by])
        cells = cells_of(self.to_dict())
        return write_csv(list(cells), [list(cells.values())])

    def plot(self, path: str | os.PathLike[str] | None = None) -> Plot | None:
        """The profile, or else the kinds of gate, as bars: in a `.svg`, `.png` or `.pdf` file, or for a notebook."""
        from protoq.api.notebooks import plotted
        from protoq.draw.charts import shares

        parts = [(label_of(row), row["own_size"]) for row in self.to_dict().get("by", ())] or list(self.gates.items())
        return plotted(path, lambda format: shares(parts, "share of the gates (%)", format))

    def _repr_html_(self) -> str:
        from protoq.api.notebooks import page, picture, table

        totals = [
            (key + ", at most" * (key in BOUNDED and not self.exact), value)
            for key, value in self.to_dict().items()
            if type(value) is int
        ]
        gates = table(["gate", "count"], sorted(self.gates.items(), key=lambda row: -row[1]))
        rows = [vars(row) for row in self.by or ()]
        keys = [key for row in rows[:1] for key in row if key not in ("name", "file", "line")]
        profile = table(["part", *keys], [[label_of(row), *map(row.get, keys)] for row in rows])
        return page(table(["cost", "count"], totals), gates, profile, picture(self.plot) if self.gates else "")


def label_of(row: dict[str, Any]) -> str:
    """What a row of a profile is called."""
    return str(row["name"]) if "name" in row else f"{row['file']}:{row['line']}" if row["file"] else "(no source)"


def cells_of(result: dict[str, Any]) -> dict[str, Any]:
    """A result's JSON as one row of a table, with keys such as `gates.H`."""
    cells: dict[str, Any] = {}
    for key, value in result.items():
        if key == "by":
            for row in value:
                for own in ("own_size", "own_t_decomposed"):
                    column = f"{own}.{label_of(row)}"
                    cells[column] = cells.get(column, 0) + row[own]
        elif key == "amplitudes":
            for state, parts in value.items():
                cells[f"re.{state}"], cells[f"im.{state}"] = parts
        elif isinstance(value, dict):
            cells |= {f"{key}.{inner}": part for inner, part in value.items() if not isinstance(part, dict | list)}
        elif not isinstance(value, list):
            cells[key] = value
    return cells


class Counting(CircuitView):
    def count(self, by: str | None = None) -> Counts:
        """Count gates, wires, depth and time. This works at any size, since each subcircuit is counted once.

        `by="circuit"` or `by="line"` adds a profile, largest first.
        """
        from protoq.circuit.non_clifford import non_clifford, tdepth

        circuit, profile = self._circuit, None
        with progress("counting"):
            if by is not None:
                from protoq.circuit.profiling import by_circuit, by_line

                require_choice("profile by", by, PROFILES)
                profile = tuple(by_circuit(circuit)) if by == "circuit" else tuple(by_line(circuit))
            tally, depth = counting.tally(circuit), timing.depth(circuit)
            return Counts(
                inputs=len(circuit.input_types),
                outputs=len(circuit.output_types),
                size=tally.size,
                width=counting.width(circuit),
                depth=depth.length,
                duration_ns=timing.duration(circuit).length,
                exact=depth.exact,
                tcount=tally.tcount,
                gates=dict(tally.gates),
                t_decomposed=non_clifford(circuit).t,
                rotations=non_clifford(circuit).rotations,
                tdepth=tdepth(circuit).length,
                qubits=counting.qubits(circuit),
                by=profile,
            )
