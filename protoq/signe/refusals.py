"""What the linear pass says when a conditional has no circuit."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.signe.core import Block, Choose, Variable


def dropped(variable: Variable, whole: Span) -> Label:
    if variable.binder is None:
        return Label(whole, "a qubit is discarded in this")
    name = variable.binder.name
    return Label(variable.binder.span, "this discards a qubit" if name == "_" else f"`{name}` is never used")


def measured(statement: Choose) -> Label:
    source, start, end = statement.term.span
    start = source.text.index("if", start, end)
    return Label(Span(source, start, start + len("if")), "`if` measures")


def not_orthogonal(statement: Choose, overlap: float | None) -> ProtoqError:
    term = statement.term
    summed = term.keyword == "+"
    subject = "the terms of this sum" if summed else "the branches of `if°`"
    advice = "make one component differ, as `(~1, M)` and `(~0, N)` do"
    if overlap is None:
        reason = "no qubit or closed component of the result is known to be in orthogonal states in the two"
    elif overlap > 1 - 1e-9:
        reason = "they are the same state, up to a phase"
    else:
        reason = f"their inner product has modulus {overlap:.3g}, and must be 0"
    if any(variable in statement.then.free for variable in statement.condition.free):
        advice = (
            "the condition is an unknown qubit inside the branches, so write `~1` for it in one and `~0` in the other"
        )
    elif not summed:
        advice += "; or use `if`, which measures"
    return _refusal(
        statement,
        f"{subject} are not orthogonal" + (" by any of the rules" if overlap is None else ""),
        [Label(term.then.span, "this one"), Label(term.otherwise.span, "and this one")],
        advice,
        [reason],
    )


def branch_not_strict(statement: Choose, block: Block, cause: Label, unused: Variable | None) -> ProtoqError:
    term = statement.term
    own, other = (term.then, term.otherwise) if block is statement.then else (term.otherwise, term.then)
    subject = "a term of a sum" if term.keyword == "+" else "a branch of `if°`"
    title = f"{subject} must be strict, and this one leaves garbage"
    if unused is None:
        labels = [Label(own.span, "this is not strict"), cause]
        return _refusal(statement, title, labels, "return the qubit as part of the result, and discard it outside")
    name = f"`{unused.binder.name}`" if unused.binder and unused.binder.name != "∘" else "a qubit"
    labels = [Label(own.span, f"this does not use {name}"), Label(other.span, "but this does")]
    return _refusal(statement, title, labels, "use the same variables in both, or choose with `if`, which measures")


def condition_not_strict(statement: Choose, cause: Label) -> ProtoqError:
    return _refusal(
        statement,
        "the condition of `if°` must be strict, and this one leaves garbage",
        [Label(statement.term.condition.span, "this is not strict"), cause],
        "name it first, as in `let c = … in if° c …`, so that the discarding happens outside",
    )


def _refusal(statement: Choose, title: str, labels: list[Label], advice: str, notes: Sequence[str] = ()) -> ProtoqError:
    if statement.site and all(label.span != statement.site for label in labels):
        labels.append(Label(statement.site, "inlined here"))
    return ProtoqError(title, *labels[0], also=labels[1:], help=advice, notes=notes)
