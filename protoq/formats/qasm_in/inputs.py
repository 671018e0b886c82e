"""The values that `--set` or Python gives to the `input` variables of an OpenQASM 3 program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from openqasm3 import ast

from protoq.diagnostics import ProtoqError, Source, did_you_mean
from protoq.formats.qasm_in.expressions import Evaluator
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.syntax import parse
from protoq.formats.qasm_in.values import FUNCTIONS, Value


def require_inputs(given: Iterable[str], declared: Sequence[str]) -> None:
    for name in given:
        if name not in declared:
            listed = "its inputs are " + ", ".join(f"`{known}`" for known in declared) if declared else None
            raise ProtoqError(
                f"the file has no input `{name}` to set", help=did_you_mean(str(name), declared) or listed
            )


def input_value(inputs: Mapping[str, object], name: str, kind: Any, evaluator: Evaluator) -> Value:
    if name not in inputs:
        raise ProtoqError(
            f"the input `{name}` has no value, so this is not yet a circuit",
            help=f"name this file with `--set {name}=VALUE`, or in Python `load` it with `inputs={{...}}`",
        )
    value = _from_python(inputs[name], isinstance(kind, ast.BitType))
    _require_exact(name, value, getattr(kind, "base_type", kind), evaluator)
    return value


def _require_exact(name: str, value: Value, kind: Any, evaluator: Evaluator) -> None:
    """An assignment would round the number or wrap it around, which is not what setting it means."""
    if isinstance(value, list):
        for item in value:
            _require_exact(name, item, kind, evaluator)
    elif isinstance(value, int | float) and isinstance(kind, ast.IntType | ast.UintType | ast.BoolType):
        if value % 1:
            raise ProtoqError(f"cannot set `{name}` to a real number")
        if evaluator.converted(value, kind) != value:
            raise ProtoqError(f"cannot set `{name}` to a number that its type does not hold")


def _from_python(given: object, is_register: bool) -> Value:
    if hasattr(given, "tolist"):
        given = given.tolist()  # NumPy's arrays and scalars become Python's
    if isinstance(given, str):
        return _evaluated(f'"{given}"' if is_register and re.fullmatch("[01]{2,}", given) else given)
    if isinstance(given, list | tuple):
        return [_from_python(item, False) for item in given]
    if isinstance(given, Real):
        return given if isinstance(given, bool) else int(given) if isinstance(given, Integral) else float(given)
    raise ProtoqError(f"an input cannot be a `{type(given).__name__}`")


def _evaluated(text: str) -> Value:
    """An expression without variables. Its divisions are real, as they are for the other languages' `--set`."""
    braced = text.replace("[", "{").replace("]", "}") if text.lstrip().startswith("[") else text
    program = QasmText(Source.of(f"float value = {braced};", "--set"), 3)
    try:
        program.check_nesting()
        match parse(program):
            case [ast.ClassicalDeclaration(_, _, expression)]:
                value: Value = _Constants(program).value(expression)
                return value
        reason = "it is not one expression"
    except ProtoqError as error:
        reason = error.message
    raise ProtoqError(
        f"`{text[:60]}` is not a value: {reason}", help="write one like `0.5`, `pi/4`, `true` or `[1, 2]`"
    )


class _Constants(Evaluator):
    real_division = True

    def call(self, node: Any) -> Value:
        if node.name.name not in FUNCTIONS:
            raise ProtoqError(f"the function `{node.name.name}` is not defined")
        return self.arithmetic(FUNCTIONS[node.name.name], *map(self.value, node.arguments))

    def measure(self, node: Any) -> Value:
        raise ProtoqError("there are no qubits here")

    def physical_qubit(self, index: int) -> Value:
        return self.measure(None)
