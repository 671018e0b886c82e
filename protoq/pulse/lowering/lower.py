"""The steps of lowering in order: defer, place, route, time, and write the term."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError, plural
from protoq.pulse.chips import Chip, line
from protoq.pulse.lowering.deferral import Deferred, defer
from protoq.pulse.lowering.routing import route
from protoq.pulse.lowering.timing import TermWriter, start_times
from protoq.pulse.pstt.syntax import Assumption, Declaration, QubitType, tensor_of
from protoq.resources.limits import require_memory
from protoq.resources.progress import progress

_BYTES_PER_NATIVE_GATE = 700


@dataclass(frozen=True)
class Lowered:
    chip: Chip
    declaration: Declaration
    """Its context starts with the inputs and its type with the outputs. The chip's unused qubits are left out."""
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


def lower(circuit: Circuit, chip: Chip | None, policy: str = "asap", decouple: bool = False) -> Lowered:
    """Without a chip, onto a line that is just wide enough."""
    with progress("lowering to native gates"):
        deferred = defer(circuit, ancillas=True)
        chip = chip or line(max(deferred.width, 1))
        if deferred.width > len(chip.transmons):
            deferred = defer(circuit, ancillas=False)
        if deferred.width > len(chip.transmons):
            raise _too_small(chip, deferred, circuit)
    routed = route(deferred, chip)
    require_memory(len(routed.gates) * _BYTES_PER_NATIVE_GATE, f"a schedule of {plural(len(routed.gates), 'gate')}")
    inputs, outputs = routed.before[: len(circuit.input_types)], [routed.after[slot] for slot in deferred.outputs]
    used = sorted({*routed.before, *(gate.first for gate in routed.gates), *(gate.second for gate in routed.gates)})
    taken, given = (list(dict.fromkeys([*wires, *used])) for wires in (inputs, outputs))
    with progress("timing"):
        starts, duration = start_times(routed.gates, len(chip.transmons), policy)
        writer = TermWriter(chip, used, inputs, decouple)
        for gate, start in zip(routed.gates, starts, strict=True):
            writer.add(gate, start)
        term = writer.finish(duration, outputs, given)
    names = writer.names
    context = tuple(Assumption(writer.variables[qubit], -duration, QubitType(names[qubit])) for qubit in taken)
    declaration = Declaration("main", context, tensor_of([QubitType(names[qubit]) for qubit in given]), term)
    return Lowered(chip, declaration, tuple(names[qubit] for qubit in inputs), tuple(names[qubit] for qubit in outputs))


def _too_small(chip: Chip, deferred: Deferred, circuit: Circuit) -> ProtoqError:
    extra = deferred.width > max(len(circuit.input_types), len(circuit.output_types))
    return ProtoqError(
        f"the chip `{chip.name}` is too small: it has {plural(len(chip.transmons), 'qubit')}, "
        f"and the circuit needs {deferred.width:,}",
        notes=["ancillas take qubits, and so do bits, since measurements are deferred"] if extra else [],
        help=f"use a larger chip, such as `line:{deferred.width}`",
    )
