"""The operators and built-in functions, on arguments that may depend on the input."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.diagnostics import LimitError, ProtoqError, Span, plural
from protoq.lang import arithmetic, builtins, core, sizes, types
from protoq.lang.symbolic.branches import Arm, Branches, depends
from protoq.lang.symbolic.closures import for_reference
from protoq.lang.symbolic.values import (
    Choice,
    DependenceError,
    Truth,
    equal,
    literal_of,
    merge,
    number,
    truth,
    word_of,
)
from protoq.lang.unify import Type, Variable, prune
from protoq.lang.values import Value, items_of
from protoq.logic.network import FALSE, TRUE
from protoq.logic.words import Word, constant

_MOST_CASES = 4096
_KNOWN_RESULTS = {types.REAL.head: "a `Real`", types.CIRC: "a circuit", types.CODE: "a code", types.SPEC: "a code"}
_NOT, _XOR, _NTH = (builtins.VALUES[name] for name in ("not", "xor", "nth"))


def operate(branches: Branches, term: core.Operation, operands: Sequence[Value]) -> Value:
    operator, first, last = term.operator, operands[0], operands[-1]
    if operator in ("==", "!="):
        return truth(equal(branches.arithmetic, first, last) ^ (operator == "!="))
    try:
        if type(last) is Word and operator == "^":
            branches.refuse(depends("a `Real`" if type(first) is float else "an exponent"), term.span)
        if type(first) is Word or type(last) is Word:
            return _on_words(branches, term, word_of(first), word_of(last))
        return (arithmetic.ON_REALS if type(first) is float else arithmetic.ON_NATS)[operator](*operands)
    except LimitError as error:
        branches.refuse(error, term.span)
    except ZeroDivisionError as error:
        branches.fail(error, term.span)


def _on_words(branches: Branches, term: core.Operation, first: Word, second: Word) -> Value:
    words = branches.arithmetic
    words.require_room()
    match term.operator:
        case "+":
            return number(words.add(first, second))
        case "-":
            return number(words.subtract(first, second))
        case "*":
            return number(words.multiply(first, second))
        case "^":
            return number(words.power(first, second.low))
        case "/" | "%":
            branches.fail_where(words.equal(second, constant(0)), ZeroDivisionError(), term.span)
            return number(words.divide(first, second)[term.operator == "%"])
        case "<" | ">=":
            return truth(words.less(first, second) ^ (term.operator == ">="))
    return truth(words.less(second, first) ^ (term.operator == "<="))


def primitive(branches: Branches, entity: core.Primitive, arguments: Sequence[Value], span: Span) -> Value:
    if entity is _NOT:
        return truth(literal_of(arguments[0]) ^ 1)
    if entity is _XOR:
        return truth(branches.network.xor(literal_of(arguments[0]), literal_of(arguments[1])))
    if entity is _NTH and type(arguments[0]) is Word:
        try:
            return _select(branches, arguments[0], items_of(arguments[1]), span)
        except DependenceError:
            pass  # Index by index, those that no input gives are left out.
    return _case_by_case(branches, entity, list(arguments), span)


def _select(branches: Branches, index: Word, items: list[Value], span: Span) -> Value:
    """Each bit of the index, from the lowest, halves the candidates."""
    beyond = ProtoqError(f"the index is out of range for a list of {plural(len(items), 'item')}")
    branches.fail_where(branches.arithmetic.less(index, constant(len(items))) ^ 1, beyond, span)
    items = items[: index.high + 1]
    for bit in index.bits:
        odd = items[1::2] + items[-1:] * (len(items) % 2)
        if bit in (FALSE, TRUE):
            items = odd if bit == TRUE else items[::2]
        else:
            items = [merge(branches.arithmetic, bit, *pair) for pair in zip(odd, items[::2], strict=True)]
    return items[0]


def _case_by_case(branches: Branches, entity: core.Primitive, arguments: list[Value], span: Span) -> Value:
    """Python's own function, on each value that an argument may have. What it only passes along stays symbolic."""
    result: Type = entity.scheme.type
    unknown = None
    for position, argument in enumerate(arguments):
        taken, result = types.arguments_of(result, types.FUNCTION) or ()
        read = not isinstance(prune(taken), Variable) or (entity.name, position) == (sizes.REQUIRE, 0)
        if read and type(argument) in (Word, Truth, Choice):
            unknown = position
    what = next((noun for head, noun in _KNOWN_RESULTS.items() if types.has_head(result, head)), None)
    if unknown is not None:
        value = arguments[unknown]
        if what or (type(value) is Word and value.high - value.low >= _MOST_CASES):
            branches.refuse(depends(what or f"so large a number given to `{entity.name}`"), span)

        def arm(fits: int, case: Value) -> Arm:
            given = [*arguments[:unknown], case, *arguments[unknown + 1 :]]
            return fits, lambda: _case_by_case(branches, entity, given, span)

        return branches.follow([arm(fits, case) for fits, case in _cases(branches, value)], span)
    try:
        return entity.function(*([for_reference(argument) for argument in arguments] if what else arguments))
    except DependenceError:
        branches.refuse(depends(str(what)), span)
    except LimitError as error:
        branches.refuse(error, span)
    except ProtoqError as error:
        branches.fail(error, span)


def _cases(branches: Branches, value: Word | Truth | Choice) -> list[tuple[int, Value]]:
    if isinstance(value, Word):
        return [(branches.arithmetic.equal(value, constant(case)), case) for case in range(value.low, value.high + 1)]
    return [(value.literal, True), (TRUE, False)] if isinstance(value, Truth) else list(value.options.values())
