"""The words of the type errors that more than one rule gives, or that take some working out."""

from __future__ import annotations

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.pulse.pstt.printer import show_type
from protoq.pulse.pstt.syntax import Assumption, Let, QubitType, Term, Type, Variable, qubits_of

_LONGEST_TYPE_SHOWN = 200
_MOST_QUBITS_NAMED = 4


def gap(first: tuple[Term, Type], second: tuple[Term, Type], later: int, where: str) -> ProtoqError:
    """Two terms that must be ready together, of which the second is ready `later` nanoseconds after the first."""
    (early, early_type), (late, _) = (first, second) if later > 0 else (second, first)
    size, qubits = abs(later), _qubits_in(early_type)
    wait = f"`delay({size})[{early_type.name}](...)`" if isinstance(early_type, QubitType) else f"`delay({size})`"
    return ProtoqError(
        f"there is a gap of {size} ns {f'on {qubits} ' if qubits else ''}{where}",
        early.span,
        f"ready {size} ns too early",
        also=labels(late.span, "this is ready later"),
        help=f"fill it with {wait}" if qubits else "use a `1` up with `let *`, and make a new one with `*`",
    )


def too_early(use: Variable, size: int) -> ProtoqError:
    return ProtoqError(
        f"the bit `{use.name}` is used {size} ns before it is known",
        use.span,
        f"needed {size} ns too early",
        notes=["a bit is known at the end of its readout plus the chip's `feedback_ns`"],
        help=f"let the qubits that depend on it wait with `delay({size})`; in a result, `box {size}` hands it on later",
    )


def wrong_grade(assumption: Assumption, declared: int, later: int) -> ProtoqError:
    name, qubits, needed = assumption.variable.name, _qubits_in(assumption.type), declared + later
    fault = f"there is {'a gap' if later > 0 else 'an overlap'} of {abs(later)} ns on {qubits}"
    remedy = f", or wait with `delay({later})`" if later > 0 and qubits else ""
    return ProtoqError(
        fault if qubits else f"the grade of `{name}` is wrong by {abs(later)} ns",
        assumption.variable.span,
        f"`{name}` arrives at {declared} ns, and the term needs it at {needed} ns",
        help=f"write `{name} :^{needed}`{remedy}",
    )


def wrong_type(need: str, term: Term, found: Type) -> ProtoqError:
    return ProtoqError(f"{need}, and is given `{brief(found)}`", term.span, f"this is `{brief(found)}`")


def wrong_result(name: str, declared: Type, term: Term, found: Type) -> ProtoqError:
    while isinstance(term, Let):
        term = term.body
    title = f"`{name}` is declared to give `{brief(declared)}`, and gives `{brief(found)}`"
    return ProtoqError(title, term.span, f"this is `{brief(found)}`")


def unused(binder: Variable, type_: Type) -> ProtoqError:
    advice = "take it apart with `let`; a `1` is then used up by `let * = ... in`, and a bit need not be used"
    if holds := _qubits_in(type_):
        advice = f"that would leave a gap on {holds}; put it in the result, after a `delay` if it only waits"
    elif "2" not in show_type(type_):
        advice = f"a `1` is used up by `let * = {binder.name} in ...`"
    return ProtoqError(f"`{binder.name}` is never used", binder.span, help=advice)


def used_twice(use: Variable, first: Variable) -> ProtoqError:
    return ProtoqError(
        f"`{use.name}` is used twice",
        use.span,
        "used again here",
        also=labels(first.span, "first used here"),
        help="two pulses on one qubit would overlap; give the result of the first to the second",
    )


def plain_let(binder: Variable) -> ProtoqError:
    advice = f"write the term where `{binder.name}` is used, or `let box 0 {binder.name} = box 0 ... in`"
    return ProtoqError(
        "a `let` takes apart a `*`, a pair or a box, and has no plain form but for a bit", binder.span, help=advice
    )


def labels(span: Span | None, text: str) -> list[Label]:
    return [Label(span, text)] if span else []


def brief(type_: Type) -> str:
    text = show_type(type_)
    return text if len(text) <= _LONGEST_TYPE_SHOWN else text[:_LONGEST_TYPE_SHOWN] + "..."


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_QUBITS_NAMED:,} more" if len(names) > _MOST_QUBITS_NAMED else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_QUBITS_NAMED]) + more


def _qubits_in(type_: Type) -> str:
    return listed([qubit.name for qubit, _ in qubits_of(type_)])
