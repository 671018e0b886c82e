"""The steps of lowering in order: translate, simplify, place and route, time, and write the term."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, QUBIT
from protoq.diagnostics import ProtoqError, plural
from protoq.pulse.chips import MOST_BUILT_IN_QUBITS, Chip, line
from protoq.pulse.lowering.cancellation import cancelled
from protoq.pulse.lowering.deferral import Deferral
from protoq.pulse.lowering.echoes import decoupled
from protoq.pulse.lowering.feed_forward import FeedForward
from protoq.pulse.lowering.graphs import outward, path
from protoq.pulse.lowering.moves import Idle, Program
from protoq.pulse.lowering.placement import best_placement
from protoq.pulse.lowering.resynthesis import resynthesised, without_swaps
from protoq.pulse.lowering.terms import declaration_of
from protoq.pulse.lowering.timing import Timed
from protoq.pulse.lowering.translation import Economy
from protoq.pulse.pstt.formation import require_on_chip
from protoq.pulse.pstt.syntax import Declaration
from protoq.resources.progress import progress

_MOST_QUBITS_SEARCHED = 2_000
_MOST_MOVES_TRIED_TWICE = 20_000


@dataclass(frozen=True)
class Options:
    policy: str = "asap"
    decouple: bool = False
    defer: bool = False
    layout: Sequence[str] | None = None
    input: str | None = None
    """The state of each input wire if it is known, so that no echo is spent on a qubit in |0⟩ or |1⟩."""


@dataclass(frozen=True)
class Lowered:
    chip: Chip
    declaration: Declaration
    """Its context starts with the inputs and its type with the outputs, but for the idle ones."""
    inputs: Sequence[Idle | None]
    outputs: Sequence[Idle | None]


def lower(circuit: Circuit, chip: Chip | None, options: Options) -> Lowered:
    """Without a chip, onto a line that is just wide enough."""
    with progress("lowering to native gates"):
        program = _translated(circuit, chip, options, Economy())
        chip = chip or _line_for(program, circuit, options)
        if program.width > len(chip.transmons):
            program = _translated(circuit, chip, options, Economy(ancillas=False))
        if program.width > len(chip.transmons):
            raise _too_small(chip, program, circuit, options)
    timed = _placed(program, chip, _pins(program, circuit, chip, options), options)
    if not options.defer and program.width < len(chip.transmons) and len(program.moves) < _MOST_MOVES_TRIED_TWICE:
        timed = _without_resets(timed, program.width, circuit, chip, options)
    with progress("timing"):
        operations = timed.with_waits()
        if options.decouple:
            symbols = options.input or ["b" if kind is BIT else "?" for kind in circuit.input_types]
            operations = decoupled(operations, timed, symbols)
        declaration = declaration_of(timed, operations)
    inputs, outputs = (
        [wire if isinstance(wire, Idle) else None for wire in side]
        for side in (timed.program.inputs, timed.program.outputs)
    )
    return Lowered(chip, declaration, inputs, outputs)


def _translated(circuit: Circuit, chip: Chip | None, options: Options, economy: Economy) -> Program:
    return (Deferral if options.defer else FeedForward)(circuit, chip or line(1), economy).run()


def _without_resets(timed: Timed, width: int, circuit: Circuit, chip: Chip, options: Options) -> Timed:
    """Fresh qubits in place of measured ones, if they do better and cost no routing."""
    program = _translated(circuit, chip, options, Economy(resets=False))
    if width < program.width <= len(chip.transmons):
        with suppress(ProtoqError):  # the chip's parts may have no room for them
            fresh = _placed(program, chip, _pins(program, circuit, chip, options), options)
            if fresh.cost < timed.cost and fresh.cost.entanglers <= timed.cost.entanglers:
                return fresh
    return timed


def _placed(program: Program, chip: Chip, pins: dict[int, str], options: Options) -> Timed:
    with progress("simplifying"):
        moves = cancelled(program.moves)
        program = replace(program, moves=resynthesised(moves, free_swaps=not pins))
        if program.moves is not moves:
            program = without_swaps(program)
            program = replace(program, moves=cancelled(program.moves))
    region = _region(chip, program.width, list(pins.values()))
    return best_placement(
        program, region, {slot: region.numbers[qubit] for slot, qubit in pins.items()}, options.policy
    )


def _pins(program: Program, circuit: Circuit, chip: Chip, options: Options) -> dict[int, str]:
    wires = [wire for wire, kind in zip(program.inputs, circuit.input_types, strict=True) if kind is QUBIT]
    if (layout := options.layout) is not None:
        if len(layout) != len(wires):
            title = f"the layout names {plural(len(layout), 'qubit')}, but the circuit takes {len(wires):,}"
            raise ProtoqError(title, help="name a qubit of the chip for each input qubit, in order")
        for position, qubit in enumerate(layout):
            require_on_chip(qubit, chip)
            if layout.index(qubit) < position:
                raise ProtoqError(f"the layout names `{qubit}` twice")
        return {wire: qubit for wire, qubit in zip(wires, layout, strict=True) if isinstance(wire, int)}
    numbers = {
        wire: number for wire, number in zip(program.inputs, circuit.physical, strict=False) if isinstance(wire, int)
    }
    if all(f"q{number}" in chip.transmons for number in numbers.values()):
        return {slot: f"q{number}" for slot, number in numbers.items()}
    if (last := max(numbers.values())) >= len(names := list(chip.transmons)):
        title = f"the circuit uses `${last}`, and the chip `{chip.name}` has {plural(len(names), 'qubit')}"
        raise ProtoqError(title, help="they are numbered from 0; `--layout` puts the circuit elsewhere")
    return {slot: names[number] for slot, number in numbers.items()}


def _line_for(program: Program, circuit: Circuit, options: Options) -> Chip:
    numbers = circuit.physical
    if options.layout is not None:
        numbers = tuple(int(name[1:]) for name in options.layout if name[1:].isdecimal() and len(name) < 10)
    return line(max(program.width, min(max(numbers, default=0) + 1, MOST_BUILT_IN_QUBITS)))


def _region(chip: Chip, width: int, pinned: list[str]) -> Chip:
    """Of a vast chip, only the qubits around the pinned ones or the first."""
    if len(chip.transmons) <= max(_MOST_QUBITS_SEARCHED, 2 * width) or chip.own_gates:
        return chip
    names, origins = list(chip.transmons), [chip.numbers[qubit] for qubit in pinned] or [0]
    core = dict.fromkeys(qubit for origin in origins for qubit in path(chip.neighbours, origins[0], origin) or [origin])
    nearby = [names[qubit] for qubit, _ in islice(outward(chip.neighbours, *core), len(core) + 4 * width + 100)]
    return chip.part(nearby) if len(nearby) >= width else chip


def _too_small(chip: Chip, program: Program, circuit: Circuit, options: Options) -> ProtoqError:
    extra = program.width > max(len(circuit.input_types), len(circuit.output_types))
    bits = ", and so do bits, since measurements are deferred" * options.defer
    return ProtoqError(
        f"the chip `{chip.name}` is too small: it has {plural(len(chip.transmons), 'qubit')}, "
        f"and the circuit needs {program.width:,}",
        notes=[f"ancillas take qubits{bits}"] if extra else [],
        help=f"use a larger chip, such as `line:{program.width}`",
    )
