"""Values that override a program's constants, from the command line or from Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import isfinite
from numbers import Integral, Real

from protoq.diagnostics import ProtoqError, Source, did_you_mean
from protoq.hybrid.core import TYPE_OF, Scalar, Type, Value, Variable, room_for_depth
from protoq.hybrid.expressions import Expressions
from protoq.hybrid.folding import Folder
from protoq.hybrid.modes import require_constant
from protoq.hybrid.parser import parse_expression
from protoq.hybrid.scope import Scope


def read_setting(text: str) -> Value:
    """The value of an expression without variables, such as `5`, `pi / 4`, `true` or `[1, 2]`."""
    expressions = Expressions(Scope())
    with room_for_depth():
        expression = expressions.infer(parse_expression(Source.of(text)))
        if expressions.postponed:
            raise expressions.postponed[0]
        return Folder().value(require_constant(expression, "a setting"))


def checked_setting(scope: Scope, name: str, value: object) -> tuple[Variable, Value]:
    """The constant that a name means, with the value in that constant's type."""
    constants = [found.name for found in scope.outermost.values() if _can_be_set(found)]
    variable = scope.outermost.get(name)
    if variable is None or not _can_be_set(variable):
        listed = "its constants are " + ", ".join(f"`{known}`" for known in constants) if constants else None
        raise ProtoqError(
            f"the program has no constant `{name}` to set",
            variable.span if variable else None,
            "this is not a `const` with a classical value",
            help=did_you_mean(name, constants) or listed,
        )
    if hasattr(value, "tolist"):
        value = value.tolist()  # NumPy's arrays and scalars become Python's
    if not variable.array:
        return variable, _scalar(variable, value)
    if not isinstance(value, Iterable) or isinstance(value, str | Mapping):
        raise _mismatch(variable, "a single value")
    if not (items := [_scalar(variable, item) for item in value]):
        raise _mismatch(variable, "an empty array")
    return variable, items


def is_finite_real(value: object) -> bool:
    try:
        return isinstance(value, Real) and isfinite(value)
    except OverflowError:
        return False


def _can_be_set(variable: Variable) -> bool:
    return variable.keyword == "const" and variable.type is not Type.QUBIT


def _scalar(variable: Variable, value: object) -> Scalar:
    if isinstance(value, bool):
        if variable.type is Type.BOOL:
            return value
    elif isinstance(value, Integral) and variable.type is Type.INT:
        return int(value)
    elif isinstance(value, Real) and variable.type is Type.REAL:
        if is_finite_real(value):
            return float(value)
        raise _mismatch(variable, "a number that is not a finite real")
    known = TYPE_OF.get(type(value))
    given = known.described() if known else "an array" if isinstance(value, list) else f"a `{type(value).__name__}`"
    raise _mismatch(variable, f"an array that holds {given}" if variable.array else given)


def _mismatch(variable: Variable, given: str) -> ProtoqError:
    real = "to make it a real, declare it with a decimal point, as in `1.0`"
    return ProtoqError(
        f"cannot set `{variable.name}` to {given}",
        variable.span,
        f"this is {variable.type.described(variable.array)}",
        help=real if variable.type is Type.INT and given.endswith("a real") else None,
    )
