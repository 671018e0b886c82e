"""What `protoq compile` prints for a Signe term."""

from __future__ import annotations

from argparse import Namespace

from protoq.api.signe import SigneProgram
from protoq.cli import terminal
from protoq.cli.arguments import expression_of


def print_compiled(program: SigneProgram, arguments: Namespace) -> None:
    expression = expression_of(arguments)
    morphism = program.compile(expression)
    if arguments.json:
        terminal.say_json(morphism.to_dict())
        return
    kinds = [kind for kind, holds in (("strict", morphism.strict), ("executable", morphism.executable)) if holds]
    rows = {
        "type": program.type(expression),
        **{name: getattr(morphism, name) for name in ("inputs", "outputs", "heap", "garbage")},
        "kind": " and ".join(kinds) or "general: it leaves garbage",
        "unitary": "from inputs then heap, to outputs then garbage",
    }
    drawing = morphism.unitary.draw(width=terminal.columns(), unicode=terminal.has_unicode())
    terminal.say("\n".join([*(f"{name:<9}{value}" for name, value in rows.items()), "", drawing]))
