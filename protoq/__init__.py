"""Proto-Quipper in Python. `load` a program, `eval` an expression in it, and call the methods of the circuit."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from protoq.version import __version__ as __version__

if TYPE_CHECKING:
    from protoq.api.circuit import Circuit
    from protoq.api.counting import Counts
    from protoq.api.hybrid import HybridProgram, HybridRun, QuantumBlock, RuntimeProgram
    from protoq.api.importing import from_qiskit
    from protoq.api.inferring import Inference
    from protoq.api.loading import load, loads
    from protoq.api.program import Program
    from protoq.api.pstt import PsttProgram
    from protoq.api.pulses import PulseResult, Schedule, ScheduledGate, chip_from_qiskit
    from protoq.api.quipper import QuipperProgram
    from protoq.api.report import Check, Report
    from protoq.api.signe import Morphism, SigneProgram
    from protoq.api.simulating import Simulation
    from protoq.api.sweeps import Sweep
    from protoq.circuit.profiling import CircuitCost, LineCost
    from protoq.diagnostics.errors import LimitError, ProtoqError
    from protoq.diagnostics.warning import ProtoqWarning
    from protoq.lang.results import Data, Opaque
    from protoq.resources.limits import limits

__all__ = [
    "Check", "Circuit", "CircuitCost", "Counts", "Data", "HybridProgram", "HybridRun", "Inference", "LimitError",
    "LineCost", "Morphism", "Opaque", "Program", "ProtoqError", "ProtoqWarning", "PsttProgram", "PulseResult",
    "QuantumBlock", "QuipperProgram", "Report", "RuntimeProgram", "Schedule", "ScheduledGate", "SigneProgram",
    "Simulation", "Sweep",
    "chip_from_qiskit", "from_qiskit", "limits", "load", "loads",
]  # fmt: skip

# Each name is imported when it is first used, so that a command starts with only what it needs.
_HOMES = {
    "api.circuit": "Circuit",
    "api.counting": "Counts",
    "api.hybrid": "HybridProgram HybridRun QuantumBlock RuntimeProgram",
    "api.importing": "from_qiskit",
    "api.inferring": "Inference",
    "api.loading": "load loads",
    "api.program": "Program",
    "api.pstt": "PsttProgram",
    "api.pulses": "PulseResult Schedule ScheduledGate chip_from_qiskit",
    "api.quipper": "QuipperProgram",
    "api.report": "Check Report",
    "api.signe": "Morphism SigneProgram",
    "api.simulating": "Simulation",
    "api.sweeps": "Sweep",
    "circuit.profiling": "CircuitCost LineCost",
    "diagnostics.errors": "LimitError ProtoqError",
    "diagnostics.warning": "ProtoqWarning",
    "resources.limits": "limits",
    "lang.results": "Data Opaque",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"protoq.{home}"), name)
        raise AttributeError(f"module 'protoq' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext protoq` calls."""
    from protoq.cli.repl.notebook import install

    install(shell)
