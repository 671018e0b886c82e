"""Writes a schedule as OpenQASM 3 with OpenPulse calibrations: a `defcal` for each gate, then the timed gates.

Physical qubit `$n` is the chip's nth, so no name of the user's becomes an identifier.
"""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import wrap

from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.schedules import CheckedSchedule
from protoq.pulse.signals import PULSED, Calibration, Envelope, channel_qubits, reduced

_LINE_WIDTH = 116


def to_openpulse(schedule: CheckedSchedule, calibration: Calibration) -> str:
    timelines = schedule.timelines
    chip = timelines.chip
    pulses = {gate: calibration(gate) for gate in dict.fromkeys(timelines.gates) if gate.name in PULSED}
    waveforms: dict[Envelope, str] = {}
    for gate, envelope in pulses.items():
        waveforms.setdefault(envelope, f"{gate.name.lower()}_pulse_{len(waveforms)}")
    used = sorted(timelines.windows, key=chip.numbers.__getitem__)
    pairs = dict.fromkeys(channel_qubits(gate, chip) for gate in pulses if gate.name == "CZ")
    lines = [
        "OPENQASM 3.0;",
        'defcalgrammar "openpulse";',
        "",
        "// Samples are 1 ns apart, in GHz of Rabi frequency. Readout and reset are the hardware's own.",
        *(f"// ${chip.numbers[qubit]} is {qubit}" for qubit in used),
        "cal {",
        *(line for qubits in [*((qubit,) for qubit in used), *pairs] for line in _frame(qubits, chip)),
        *(line for envelope, name in waveforms.items() for line in _waveform(name, envelope)),
        "}",
        "",
        *(f"defcal rz(angle theta) ${n} {{ shift_phase(drive_{n}, -theta); }}" for n in map(chip.numbers.get, used)),
        *(_defcal(gate, envelope, waveforms[envelope], chip) for gate, envelope in pulses.items()),
        "",
        *_body(schedule),
    ]
    return "\n".join(lines) + "\n"


def _suffix(qubits: tuple[str, ...], chip: Chip) -> str:
    return "_".join(str(chip.numbers[qubit]) for qubit in qubits)


def _operands(qubits: tuple[str, ...], chip: Chip) -> str:
    return ", ".join([f"${chip.numbers[qubit]}" for qubit in qubits])


def _frame(qubits: tuple[str, ...], chip: Chip) -> list[str]:
    first, last = chip.transmons[qubits[0]], chip.transmons[qubits[-1]]
    kind, frequency = "drive", first.frequency_ghz
    if len(qubits) == 2:
        kind, frequency = "coupler", frequency + first.anharmonicity_ghz - last.frequency_ghz
    suffix = _suffix(qubits, chip)
    port = f"{kind[0]}{suffix}"
    return [f"  port {port};", f"  frame {kind}_{suffix} = newframe({port}, {round(frequency * 1e9, 3)!r}, 0.0);"]


def _waveform(name: str, envelope: Envelope) -> list[str]:
    samples = ", ".join(f"{sample.real:.12g}{sample.imag:+.12g}im" for sample in envelope.samples(1))
    rows = wrap(samples, _LINE_WIDTH, break_on_hyphens=False)
    return [f"  waveform {name} = {{", *(f"    {row}" for row in rows), "  };"]


def _defcal(gate: NativeGate, envelope: Envelope, waveform: str, chip: Chip) -> str:
    head, qubits = f"defcal {gate.name.lower()} {_operands(gate.qubits, chip)}", channel_qubits(gate, chip)
    drives = [f"drive_{chip.numbers[qubit]}" for qubit in qubits]
    if gate.name != "CZ":
        return f"{head} {{ play({drives[0]}, {waveform}); }}"
    coupler = f"coupler_{_suffix(qubits, chip)}"
    statements = [
        f"set_phase({coupler}, get_phase({drives[0]}) - get_phase({drives[1]}))",
        f"play({coupler}, {waveform})",
        f"barrier {coupler}, {', '.join(drives)}",
        *(f"shift_phase({drive}, {-angle!r})" for drive, angle in zip(drives, envelope.corrections, strict=True)),
    ]
    return "\n".join([f"{head} {{", *(f"  {statement};" for statement in statements), "}"])


def _body(schedule: CheckedSchedule) -> Iterator[str]:
    timelines = schedule.timelines
    chip = timelines.chip
    results = {timelines.readouts[qubit]: f"out[{position}] = " for position, qubit in enumerate(schedule.bits)}
    if results:
        yield f"bit[{len(results)}] out;"
    for qubit, (begin, _) in timelines.windows.items():
        if begin:
            yield f"delay[{begin}ns] {_operands((qubit,), chip)};"
    for event in timelines:
        name, qubits, parameter = event.gate
        if name == "meas":
            operation = f"{results.get(event, '')}measure"
        elif name == "delay":
            operation = f"delay[{event.duration}ns]"
        else:
            operation = f"rz({reduced(parameter or 0)!r})" if name == "RZ" else name.lower()
        yield f"{operation} {_operands(qubits, chip)};"
