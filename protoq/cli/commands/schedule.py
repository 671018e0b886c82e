"""Lower a circuit to a type-checked pulse schedule for a chip, as a PSTT term, OpenPulse, JSON or a plot.

A .pstt file is taken too, with -e naming one of its schedules.

examples:
  protoq schedule examples/pulse/bell.pq --chip line:2
  protoq schedule examples/qft.pq --chip ring:4 --policy alap -o signals.svg
"""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from protoq.api.circuit import Circuit
from protoq.api.pstt import PsttProgram
from protoq.api.pulses import CalibrationWarning, Schedule
from protoq.api.scheduling import POLICIES
from protoq.cli import terminal
from protoq.cli.arguments import UsageError, add_json, add_output, add_subject, expression_of, load_program
from protoq.diagnostics import Diagnostic
from protoq.draw.figures import FORMATS, figure_format

_OTHER_PICTURES = ("jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "eps", "ps")


def configure(parser: ArgumentParser) -> None:
    add_scheduling(parser)
    parser.add_argument("--input", metavar="01+-", help="the state of each input wire, if --decouple may rely on it")
    parser.set_defaults(starts_in_zero=False)
    parser.add_argument("--to", choices=("pstt", "openpulse"), help="the language to print (default: pstt)")
    add_json(parser)
    add_output(parser, "write to a file; .svg, .png and .pdf plot the signals, .json is JSON and .qasm is OpenPulse")


def add_scheduling(parser: ArgumentParser) -> None:
    """What `load_schedule` reads."""
    add_subject(parser)
    parser.add_argument("--chip", help="line:N, ring:N, grid:RxC or a TOML file (default: a line just wide enough)")
    parser.add_argument("--policy", choices=POLICIES, help="gates as soon or as late as possible (default: asap)")
    parser.add_argument("--decouple", action="store_true", help="fill long waits with echo pairs")
    parser.add_argument("--defer", action="store_true", help="move every measurement to the end")
    parser.add_argument("--layout", metavar="q3,q5", help="the chip qubit on which each input qubit starts")
    parser.add_argument("--no-drag", dest="drag", action="store_false", help="use plain pulses, without DRAG")


def schedule_of(circuit: Circuit, arguments: Namespace) -> Schedule:
    layout = None if arguments.layout is None else arguments.layout.replace(",", " ").split()
    known = (
        "0" * len(circuit._circuit.input_types)
        if arguments.input is None and arguments.starts_in_zero
        else arguments.input
    )
    return circuit.schedule(
        arguments.chip,
        policy=arguments.policy or "asap",
        decouple=arguments.decouple,
        defer=arguments.defer,
        layout=layout,
        input=known,
    )


def load_schedule(arguments: Namespace) -> Schedule:
    program, expression = load_program(arguments), expression_of(arguments)
    if not isinstance(program, PsttProgram):
        return schedule_of(program.circuit(expression), arguments)
    if arguments.policy or arguments.decouple or arguments.defer or arguments.layout is not None:
        raise UsageError(
            "a .pstt schedule has its own timing and qubits, so --policy, --decouple, --defer and --layout do not apply"
        )
    return program.schedule(expression, arguments.chip)


def run(arguments: Namespace) -> int:
    if arguments.json and arguments.to:
        raise UsageError("give --json or --to, not both")
    if _extension(arguments) in _OTHER_PICTURES:
        figure_format(arguments.output)
    schedule = load_schedule(arguments)
    with warnings.catch_warnings(record=True, action="always", category=CalibrationWarning) as raised:
        _write(schedule, arguments)
    for message in dict.fromkeys(str(warning.message) for warning in raised):
        terminal.complain(Diagnostic(message, severity="warning"))
    return 0


def _extension(arguments: Namespace) -> str:
    return Path(arguments.output or "").suffix.lower().removeprefix(".")


def _write(schedule: Schedule, arguments: Namespace) -> None:
    output, extension = arguments.output, _extension(arguments)
    if extension in FORMATS:
        schedule.plot(output, drag=arguments.drag)
        if not arguments.json and not arguments.to:
            return
        output = None
    if arguments.json or (extension == "json" and not arguments.to):
        terminal.say_json(schedule.to_dict(), output)
    elif arguments.to == "openpulse" or (extension == "qasm" and not arguments.to):
        terminal.say(schedule.to_openpulse(drag=arguments.drag), output, "qasm")
    elif output is None and not arguments.to:
        arguments.show(schedule.to_pstt(), schedule)
    else:
        terminal.say(schedule.to_pstt(None if output is None else Path(output).parent), output, "pstt")
