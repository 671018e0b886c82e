"""Proto-Quipper in Python. `load` a program, `eval` an expression in it, and call the methods of the circuit."""

from typing import Any

from protoq.api.circuit import Circuit, Counts
from protoq.api.loading import load, loads
from protoq.api.program import Program
from protoq.api.report import Check, Report
from protoq.diagnostics import LimitError, ProtoqError
from protoq.diagnostics.limits import limits
from protoq.lang.results import Data, Opaque

__version__ = "0.1.0"

__all__ = [
    "Check",
    "Circuit",
    "Counts",
    "Data",
    "LimitError",
    "Opaque",
    "Program",
    "ProtoqError",
    "Report",
    "limits",
    "load",
    "loads",
]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext protoq` calls."""
    from protoq.cli.notebook import install

    install(shell)
