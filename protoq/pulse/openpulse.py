"""Writes a schedule as OpenQASM 3 with OpenPulse calibrations: a `defcal` for each gate, then the timed gates.

Physical qubit `$n` is the chip's nth. A port plays Re[w(t) exp(i(2πft + θ))]. What raises a transmon is the part of
that which turns the other way, so w is the conjugate of the model's envelope, and an `RZ` adds its angle to θ.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from textwrap import wrap

from protoq.pulse.chips import UNPULSED, NativeGate
from protoq.pulse.logic import INPUT, READ, Bit, bit_name
from protoq.pulse.schedules import CheckedSchedule
from protoq.pulse.signals import Calibration, Envelope, channel_qubits, drift, reduced
from protoq.pulse.timelines import Event

_LINE_WIDTH = 116
_READOUT_HZ = 7e9
_PREAMBLE = """OPENQASM 3.0;
defcalgrammar "openpulse";

// A port plays Re[w(t) exp(i (2 pi f t + theta))], with its frame's frequency f and phase theta.
// Samples of w are 1 ns apart, in GHz of Rabi frequency. Readout tones, capture and reset are the hardware's own,
// and the frequency of a readout frame only holds the place of its resonator's."""


def to_openpulse(schedule: CheckedSchedule, calibration: Calibration) -> str:
    return "\n".join(_Writer(schedule, calibration).lines()) + "\n"


class _Writer:
    def __init__(self, schedule: CheckedSchedule, calibration: Calibration) -> None:
        self.schedule, self.timelines, self.chip = schedule, schedule.timelines, schedule.timelines.chip
        gates = dict.fromkeys(self.timelines.gates)
        self.pulses = {gate: calibration(gate) for gate in gates if gate.name not in UNPULSED}
        self.readouts = [gate for gate in gates if gate.name == "meas"]
        self.names = {
            gate: f"own{number}_{re.sub('[^A-Za-z0-9]', '_', gate.name)}"
            if gate.name in self.chip.own_gates
            else gate.name.lower()
            for number, gate in enumerate(self.pulses)
        }
        self.waveforms: dict[tuple[Envelope, int], str] = {}
        for gate, envelope in self.pulses.items():
            self.waveforms.setdefault((envelope, self.sense(gate)), f"{self.names[gate]}_pulse_{len(self.waveforms)}")

    def lines(self) -> Iterator[str]:
        chip = self.chip
        used = sorted(self.timelines.windows, key=chip.numbers.__getitem__)
        pairs = dict.fromkeys(channel_qubits(gate, chip) for gate in self.pulses if len(gate.qubits) == 2)
        yield _PREAMBLE
        yield from (f"// ${chip.numbers[qubit]} is {qubit}" for qubit in used)
        yield "cal {"
        for qubits in [*((qubit,) for qubit in used), *pairs]:
            frame = self.frame(qubits)
            port, hertz = frame[0] + frame.partition("_")[2], round(abs(self.carrier(qubits)) * 1e9, 3)
            yield from (f"  port {port};", f"  frame {frame} = newframe({port}, {hertz!r}, 0.0);")
        for number in (chip.numbers[gate.qubits[0]] for gate in self.readouts):
            yield from (f"  port r{number};", f"  frame readout_{number} = newframe(r{number}, {_READOUT_HZ!r}, 0.0);")
        for (envelope, sense), name in self.waveforms.items():
            samples = ", ".join(f"{sample.real:.12g}{-sense * sample.imag:+.12g}im" for sample in envelope.samples(1))
            yield f"  waveform {name} = {{"
            yield from (f"    {row}" for row in wrap(samples, _LINE_WIDTH, break_on_hyphens=False))
            yield "  };"
        yield "}\n"
        for number in map(chip.numbers.__getitem__, used):
            yield f"defcal rz(angle theta) ${number} {{ shift_phase(drive_{number}, theta); }}"
        yield from map(self.defcal, self.pulses)
        yield from map(self.capture, self.readouts)
        yield ""
        yield from self.body()

    def operands(self, qubits: tuple[str, ...]) -> str:
        return ", ".join([f"${self.chip.numbers[qubit]}" for qubit in qubits])

    def frame(self, qubits: tuple[str, ...]) -> str:
        return "_".join(
            ["drive" if len(qubits) == 1 else "coupler", *(str(self.chip.numbers[qubit]) for qubit in qubits)]
        )

    def carrier(self, qubits: tuple[str, ...]) -> float:
        """In GHz. A coupler's is the energy of |20⟩ less that of |11⟩."""
        first, last = self.chip.transmons[qubits[0]], self.chip.transmons[qubits[-1]]
        return first.frequency_ghz + (first.anharmonicity_ghz - last.frequency_ghz if len(qubits) == 2 else 0)

    def sense(self, gate: NativeGate) -> int:
        """A negative carrier is played at its size, with the samples conjugated and the phases negated."""
        return -1 if self.carrier(channel_qubits(gate, self.chip)) < 0 else 1

    def defcal(self, gate: NativeGate) -> str:
        envelope, sense, qubits = self.pulses[gate], self.sense(gate), channel_qubits(gate, self.chip)
        frame, drives = self.frame(qubits), [self.frame((qubit,)) for qubit in qubits]
        statements, parameter = [f"play({frame}, {self.waveforms[envelope, sense]})"], ""
        if self.drifts(gate):
            statements, parameter = (
                [f"shift_phase({frame}, phi)", *statements, f"shift_phase({frame}, -phi)"],
                "(angle phi)",
            )
        if len(qubits) == 2:
            statements = [
                f"set_phase({frame}, {' - '.join(f'get_phase({drive})' for drive in drives[::sense])})",
                *statements,
                f"barrier {frame}, {', '.join(drives)}",
                *(
                    f"shift_phase({drive}, {angle!r})"
                    for drive, angle in zip(drives, envelope.corrections, strict=False)
                ),
            ]
        return _definition(f"{self.names[gate]}{parameter} {self.operands(gate.qubits)}", statements)

    def drifts(self, gate: NativeGate) -> bool:
        return gate.name in self.chip.own_gates and bool(self.pulses[gate].detuning_ghz)

    def capture(self, gate: NativeGate) -> str:
        number, length = self.chip.numbers[gate.qubits[0]], f"{self.chip.duration(gate)}ns"
        statements = [
            f"barrier drive_{number}, readout_{number}",
            f"delay[{length}] drive_{number}",
            f"return capture(readout_{number}, {length})",
        ]
        return _definition(f"measure ${number} -> bit", statements)

    def body(self) -> Iterator[str]:
        timelines, logic = self.timelines, self.timelines.logic
        bits = [port for port in self.schedule.outputs if isinstance(port, Bit) or port in self.schedule.held]
        results = {timelines.readouts[port]: f"out[{at}]" for at, port in enumerate(bits) if isinstance(port, str)}
        yield from (f"{'input ' * (node == INPUT)}bit {bit_name(bit)};" for bit, node in enumerate(logic))
        if bits:
            yield f"bit[{len(bits)}] out;"
        for qubit, (begin, _) in timelines.windows.items():
            if begin:
                yield f"delay[{begin}ns] {self.operands((qubit,))};"
        computed = 0
        for event in timelines:
            target = results.get(event) if event.result is None else bit_name(event.result)
            statement = f"{target} = {self.statement(event)}" if target else self.statement(event)
            if event.condition is not None:
                yield from self.assignments(computed, computed := max(computed, event.condition + 1))
                idle = f" else {{ delay[{event.duration}ns] {self.operands(event.gate.qubits)}; }}"
                statement = f"if ({bit_name(event.condition)}) {{ {statement} }}{idle * bool(event.duration)}"
            yield statement
        yield from self.assignments(computed, len(logic))
        yield from (f"out[{at}] = {bit_name(port.number)};" for at, port in enumerate(bits) if isinstance(port, Bit))

    def assignments(self, start: int, stop: int) -> Iterator[str]:
        nodes = enumerate(self.timelines.logic[start:stop], start)
        return (f"{bit_name(bit)} = {node};" for bit, node in nodes if node not in (INPUT, READ))

    def statement(self, event: Event) -> str:
        name, qubits, parameter = gate = event.gate
        if name == "delay":
            operation = f"delay[{event.duration}ns]"
        elif name == "RZ":
            operation = f"rz({reduced(parameter or 0)!r})"
        elif name in UNPULSED:
            operation = "measure" if name == "meas" else name
        elif self.drifts(gate):
            operation = (
                f"{self.names[gate]}({-self.sense(gate) * drift(gate, event.start, self.pulses[gate], self.chip)!r})"
            )
        else:
            operation = self.names[gate]
        return f"{operation} {self.operands(qubits)};"


def _definition(head: str, statements: list[str]) -> str:
    if len(statements) == 1:
        return f"defcal {head} {{ {statements[0]}; }}"
    return "\n".join([f"defcal {head} {{", *(f"  {statement};" for statement in statements), "}"])
