"""Parses OpenQASM 3 with the reference parser, which is the one that Qiskit uses, and locates its complaints."""

from __future__ import annotations

import re
from typing import Any

from antlr4 import PredictionMode
from openqasm3 import ast
from openqasm3 import parser as reference

from protoq.diagnostics import ProtoqError, Span
from protoq.formats.qasm_in import plain as plain
from protoq.formats.qasm_in.preprocessing import QasmText

_COMPLAINT = re.compile(r"L(\d+):C(\d+): (.*)", re.DOTALL)
_QUOTED = re.compile(r"(?<!\w)'([^'\n]*)'")
_OPERAND = re.compile(r"(\$[0-9]{1,15}|[^\W\d]\w*) *(?:\[ *([0-9]{1,15}) *\])?")
_RUN = "run\u2063"
"""No file has this, since the character is refused before parsing."""
_LONG_NUMBER = re.compile(r"\d[\d_]{4000}")


def parse(text: QasmText) -> list[Any]:
    """The statements of the program, with a list for each long run of plain gates."""
    runs = {f"{_RUN}{number}": run for number, run in enumerate(plain.runs(text.text))}
    code = text.without_lines([(run[0].start(), run[-1].end(), f"pragma {name}\n") for name, run in runs.items()])
    return [runs.get(node.command, node) if isinstance(node, ast.Pragma) else node for node in _statements(text, code)]


def operand(text: str) -> Any:
    """The node for `q`, `q[3]` or `$3`."""
    if not (found := _OPERAND.fullmatch(text.strip())):
        raise ValueError(text)
    name = ast.Identifier(found[1])
    return ast.IndexedIdentifier(name, [[ast.IntegerLiteral(int(found[2]))]]) if found[2] else name


def _statements(text: QasmText, code: str) -> list[Any]:
    """`openqasm3.parse` would print some faults and lose the place of others."""
    if long := _LONG_NUMBER.search(text.text):
        raise ProtoqError("this number is too long", text.span(long.start(), long.start() + 10))
    try:
        tree = _tree(text, code, PredictionMode.SLL)
    except ProtoqError:
        # The quick mode gives the right tree or none, so only a refusal needs the slow one.
        tree = _tree(text, code, PredictionMode.LL)
    try:
        return list(reference.QASMNodeVisitor().visitProgram(tree).statements)
    except (reference.QASM3ParsingError, ValueError) as error:
        found = _COMPLAINT.match(str(error))
        span = text.token(text.offset(int(found[1]), int(found[2]))) if found else None
        raise ProtoqError(_QUOTED.sub(r"`\1`", found[3] if found else str(error)), span) from None


def _tree(text: QasmText, code: str, mode: Any) -> Any:
    lexer = reference.qasm3Lexer(reference.InputStream(code))
    parser = reference.qasm3Parser(reference.CommonTokenStream(lexer))
    parser._interp.predictionMode = mode
    for recogniser in (lexer, parser):
        recogniser.removeErrorListeners()
        recogniser.addErrorListener(_Listener(text))
    return parser.program()


def span_of(text: QasmText, node: Any) -> Span | None:
    if (place := node.span) is None:
        return None
    start, last = text.offset(place.start_line, place.start_column), text.offset(place.end_line, place.end_column)
    return text.span(start, text.token_end(max(start, last)))


class _Listener(reference.ErrorListener):  # type: ignore[misc]
    def __init__(self, text: QasmText) -> None:
        self.text = text

    def syntaxError(self, recogniser: Any, token: Any, line: int, column: int, message: str, error: Any) -> None:
        text = self.text
        offset = text.offset(line, column)
        span = text.token(offset)
        at_end = not text.text[offset:].strip()
        expected = re.search(r"(?:missing|expecting) '([^']+)'", message)
        title = "the file ends in the middle of a statement" if at_end else f"unexpected `{span.text}`"
        raise ProtoqError(
            title, span, f"expected `{expected[1]}`" if expected else "", also=text.missing_semicolon(offset)
        )
