"""Show what a Signe or hybrid program compiles to.

For a .sg file that is an FQC morphism: its heap, its garbage and its unitary. For a .pqh file it is the runtime
program, with each kernel split into classical code and one quantum block. With no file, -e is a Signe term.

examples:
  protoq compile examples/signe/gates.sg -e had
  protoq compile examples/hybrid/phase_estimation.pqh
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from importlib import import_module

from protoq.api.loading import language_of, loads
from protoq.cli.arguments import UsageError, add_json, add_subject, load_program

_COMPILERS = {"sg": "protoq.cli.signe", "pqh": "protoq.cli.hybrid"}


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    if arguments.file is None and arguments.expression is not None:
        arguments.program = loads("", "sg")
    program = load_program(arguments)
    language = "sg" if arguments.file is None else language_of(arguments.file)
    if language not in _COMPILERS:
        raise UsageError("this takes a .sg or .pqh file; for other circuits, see `protoq export` and `protoq draw`")
    import_module(_COMPILERS[language]).print_compiled(program, arguments)
    return 0
