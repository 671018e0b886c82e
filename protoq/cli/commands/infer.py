"""Print what a circuit makes of a stabilizer type, in a form that can be pasted into a `check`.

Without --from, print the image of X and Z on each wire, and the lower bound on T gates that those imply.
The exit status is 3 if a limit is reached first.

examples:
  protoq infer -e CCZ
  protoq infer -e "\\(a, b) -> CNOT (H a, b)" --from "ZI & IZ" --explain
"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace

from protoq.api.inferring import Inference
from protoq.cli import terminal
from protoq.cli.arguments import add_json, add_subject, load_circuit, load_program
from protoq.diagnostics import LimitError

_UNDECIDED = 3
_LONGEST_LINE = 100
_BETWEEN_ARROWS = re.compile(r" & (?=\(-?[IXYZ]\w* -> )")


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--from", dest="assumption", metavar="TYPE", help="the type of the inputs, such as 'ZI & IZ'")
    parser.add_argument("--explain", action="store_true", help="show the type after each gate")
    add_json(parser)


def run(arguments: Namespace) -> int:
    circuit = load_circuit(arguments)
    try:
        found = circuit.infer(arguments.assumption, explain=arguments.explain, program=load_program(arguments))
    except LimitError as error:
        terminal.complain(error.diagnostic)
        return _UNDECIDED
    if arguments.json:
        terminal.say_json(found.to_dict())
    else:
        terminal.say(describe(found))
    return 0


def describe(found: Inference) -> str:
    """All but the type is in comments, so the whole can be pasted."""
    margin = max((len(gate) for gate, _ in found.steps), default=0)
    lines = [f"-- {gate:<{margin}}  {after}" for gate, after in found.steps]
    lines.append(found.type if len(found.type) <= _LONGEST_LINE else _BETWEEN_ARROWS.sub("\n& ", found.type))
    if found.separable:
        lines.append("-- " + " & ".join(f"separable({', '.join(map(str, group))})" for group in found.separable))
    if found.t_lower_bound is not None:
        lines.append(f"-- lower bound on T gates, without ancillas or measurement: {found.t_lower_bound}")
    return "\n".join(lines)
