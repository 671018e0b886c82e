"""Draw a circuit as text folded to the terminal's width, as an SVG, PNG or PDF picture, as quantikz or as a web page.

Subcircuits are opened while the drawing stays small, and are otherwise named boxes. A circuit that is still too large
is summarised by its counts, unless --unfold is given. The web page takes any size: a click opens a subcircuit, and
a flame graph shows where the gates are.

examples:
  protoq draw examples/qft.pq -e "family 4"
  protoq draw examples/teleport.pq --timed -o teleport.pdf
  protoq draw -e "modexp 32 7 (2 ^ 32 - 5)" --import arith -o modexp.html
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from protoq.api.drawing import drawing_format
from protoq.cli import terminal
from protoq.cli.arguments import add_output, add_subject, load_circuit, whole_number
from protoq.text.files import require_writable


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    add_output(parser, "write a .svg, .png or .pdf picture, a .tex figure, a .html page, or a .txt file")
    parser.add_argument("--timed", action="store_true", help="place the gates on a time axis, with their labels")
    parser.add_argument(
        "--unfold", type=whole_number(0), metavar="N", help="open exactly N levels of subcircuits, and draw any size"
    )
    parser.add_argument(
        "--width", type=whole_number(1), metavar="N", help="fold text at N characters, or a picture at N inches"
    )
    parser.add_argument("--ascii", action="store_true", help="draw text without box-drawing characters")


def run(arguments: Namespace) -> int:
    output, width = arguments.output, arguments.width
    if os.path.splitext(output or "")[1].lower() not in (".txt", ""):
        require_writable(output, drawing_format(output))
        load_circuit(arguments).save_picture(output, width=width, timed=arguments.timed, unfold=arguments.unfold)
        return 0
    circuit = load_circuit(arguments)
    if output is None:
        width = width or terminal.columns()
    unicode = not arguments.ascii and (output is not None or terminal.has_unicode())
    terminal.say(circuit.draw(width=width, timed=arguments.timed, unfold=arguments.unfold, unicode=unicode), output)
    return 0
