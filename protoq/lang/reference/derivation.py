"""Writes the reference evaluator's derivation, one judgement to a line, with the premises above their conclusion."""

from __future__ import annotations

from protoq.circuit.circuit import Barrier, Call, Circuit
from protoq.circuit.counting import tally
from protoq.diagnostics import plural
from protoq.lang import core, results, types, values
from protoq.lang.reference.blocks import Environment
from protoq.lang.reference.evaluator import Closure, Lifted, Partial, Step
from protoq.lang.reference.labelled import Appended, Label
from protoq.lang.values import Value

_DEEPEST_INDENT = 30
_LEVELS_SHOWN = 4
_ITEMS_SHOWN = 6
_RULE_NAMES = {core.Local: "var", core.Global: "const", core.Literal: "const", core.Lambda: "abs"}


def judgement(step: Step) -> str:
    """Such as `(app) H ℓ0 ⇓ ℓ1    appends H: ℓ0 → ℓ1`."""
    term, (after, value) = step.term, step.after
    rule = _RULE_NAMES.get(type(term), type(term).__name__.lower())
    if isinstance(term, core.App) and isinstance(term.function, core.Global) and term.function.entity.name == "apply":
        rule = "apply"
    written = term.binder.name if isinstance(term, core.Local) else _term(term, step.environment, _LEVELS_SHOWN)
    if written == "_":
        written = " ".join(term.span.text.split())
    line = f"{'  ' * min(step.depth, _DEEPEST_INDENT)}({rule}) {written} ⇓ {_value(value, _LEVELS_SHOWN)}"
    added = len(after.operations) - len(step.before.operations)
    if added:
        line += "    appends " + (_operation(after.operations[-1]) if added == 1 else plural(added, "operation"))
    return line


def _operation(appended: Appended) -> str:
    action = appended.action
    name = "barrier" if isinstance(action, Barrier) else "a circuit" if isinstance(action, Call) else action.name
    taken, given = (_listed([label.description for label in labels]) or "()" for labels in appended[1:])
    return f"{name}: {taken} → {given}"


def _listed(items: list[str]) -> str:
    return ", ".join(items if len(items) <= _ITEMS_SHOWN else [*items[:_ITEMS_SHOWN], "…"])


def _constructed(constructor: types.Constructor, fields: list[str]) -> str:
    if constructor is types.COMMA:
        return f"({fields[0]}, {fields[1]})"
    if constructor is types.CONS:
        return " :: ".join(map(_bracketed, fields))
    return " ".join([constructor.name, *map(_bracketed, fields)])


def _bracketed(text: str) -> str:
    closed = text[0] + text[-1] in ("()", "[]", "<>", '""') and not any(f"{text[-1]} {next}" in text for next in "([<")
    return text if closed or " " not in text else f"({text})"


def _pattern(pattern: core.Pattern, levels: int) -> str:
    if isinstance(pattern, core.Destructure):
        return (
            _constructed(pattern.constructor, [_pattern(part, levels - 1) for part in pattern.fields])
            if levels
            else "…"
        )
    return pattern.name if isinstance(pattern, core.Binder) else results.show(pattern.value)


def _term(term: core.Term, environment: Environment, levels: int) -> str:
    """The term with the environment substituted, down to so many levels."""

    def part(inner: core.Term) -> str:
        return _term(inner, environment, levels - 1)

    match term:
        case core.Local(_, binder):
            return _value(environment[binder], max(levels, 1)) if binder in environment else binder.name
        case core.Global(_, entity):
            return entity.name
        case core.Literal():
            return results.show(values.literal_value(term))
        case core.Construct(_, constructor, fields) if levels > 0 or not fields:
            return _constructed(constructor, [part(field) for field in fields])
        case _ if levels <= 0:
            return "…"
        case core.Do():
            return "do { … }"
        case core.Lambda(_, parameter, body):
            return f"λ{_bracketed(_pattern(parameter, levels))} -> {part(body)}"
        case core.App(_, function, argument):
            head = part(function) if isinstance(function, core.App) else _bracketed(part(function))
            return f"{head} {_bracketed(part(argument))}"
        case core.Let(_, pattern, bound, _):
            return f"let {_pattern(pattern, levels)} = {part(bound)} in …"
        case core.List(_, items):
            return f"[{_listed([part(item) for item in items[: _ITEMS_SHOWN + 1]])}]"
        case core.Case(_, subject, _, keyword):
            return f"case {part(subject)} of …" if keyword == "case" else f"if {part(subject)} then …"
        case core.Operation(_, operator, operands):
            shown = [_bracketed(part(operand)) for operand in operands]
            return f" {operator} ".join(shown) if len(shown) == 2 else f"-{shown[0]}"
        case core.Lift(_, body) | core.Force(_, body) | core.Box(_, _, _, body):
            return f"{type(term).__name__.lower()} {_bracketed(part(body))}"
    return "…"


def _value(value: Value, levels: int) -> str:
    match value:
        case Label():
            return value.description
        case Circuit():
            return f"<circuit of {plural(tally(value).size, 'gate')}>"
        case bool() | int() | float() | str() | ():
            return results.show(value)
        case _ if levels <= 0:
            return "…"
        case Closure(term, environment):
            return _term(term, environment, levels - 1)
        case Lifted(body, environment):
            return f"lift {_bracketed(_term(body, environment, levels - 1))}"
        case Partial(constant, arguments):
            return " ".join([constant.entity.name, *[_bracketed(_value(given, levels - 1)) for given in arguments]])
        case _ if values.is_list(value):
            shown: list[str] = []
            while value is not None and len(shown) <= _ITEMS_SHOWN:
                item, value, _ = value
                shown.append(_value(item, levels - 1))
            return f"[{_listed(shown)}]"
    constructor, *fields = value if isinstance(value, list) else (types.COMMA, *value)
    return _constructed(constructor, [_value(field, levels - 1) for field in fields])
