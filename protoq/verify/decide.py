"""Decides a claim about a circuit, and says why when it is false."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, limits
from protoq.verify.algebra.reals import HALF, ONE
from protoq.verify.claims.spelling import spell_chance, spell_value
from protoq.verify.claims.types import Alternatives, Both, Claim, Either, Fixed, Implication, Separable, Type, flattened
from protoq.verify.infer import short_type
from protoq.verify.propagation.assumptions import Case, cases
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.unions import Shortfall, shortfall, unless_fixed

Obligation = Callable[[], str | None]
"""Gives the reason that a part of a claim is false, or None if it is true, or raises `LimitError`."""

_TERMS_OF_A_FIRST_TRY = 20_000
_FEW_CASES = 8
_MOST_VALUES_SHOWN = 4
_NO_ALTERNATIVE = "none of the alternatives holds\n"


def refutation(dilation: Dilation, claim: Claim) -> str | None:
    """Why the claim is false, or None if it is proved. `LimitError` means that it is undecided."""
    return first_reason(_obligations(dilation, claim, {}))


def first_reason(obligations: Iterable[Obligation]) -> str | None:
    """Try everything cheaply first, so that a part that is too hard does not hide one that is plainly false."""
    hard = []
    for obligation in obligations:
        try:
            with limits(terms=min(_TERMS_OF_A_FIRST_TRY, current_limits().terms)):
                if reason := obligation():
                    return reason
        except LimitError:
            hard.append(obligation)
    for obligation in hard:
        if reason := obligation():
            return reason
    return None


def _obligations(dilation: Dilation, claim: Claim, shared: dict[Alternatives, Obligation]) -> list[Obligation]:
    """Every assumption is tested here, so that one which no state meets is an error whatever the verdict."""
    obligations: list[Obligation] = []
    for part in claim:
        if isinstance(part, Alternatives):
            if part not in shared:
                shared[part] = _once([_obligations(dilation, inner, shared) for inner in part.claims])
            obligations.append(shared[part])
        elif len(few := list(islice(cases(dilation, part.assumption, part.span), _FEW_CASES + 1))) <= _FEW_CASES:
            obligations += [each for case in few for each in _of_case(case, part.conclusion)]
        else:
            obligations.append(partial(_many_cases, dilation, part))
    return obligations


def _once(alternatives: list[list[Obligation]]) -> Obligation:
    """A name can bring one union of arrows into a claim any number of times."""
    found: list[str | None] = []

    def decide() -> str | None:
        if not found:
            found.append(_one_of(alternatives))
        return found[0]

    return decide


def _one_of(alternatives: list[list[Obligation]]) -> str | None:
    reasons, stuck = [], None
    for obligations in alternatives:
        try:
            if (reason := first_reason(obligations)) is None:
                return None
            reasons += reason.removeprefix(_NO_ALTERNATIVE).split("\n")
        except LimitError as error:
            stuck = error
    if stuck:
        raise stuck
    return _NO_ALTERNATIVE + "\n".join(list(dict.fromkeys(reasons))[: 2 * _MOST_VALUES_SHOWN])


def _many_cases(dilation: Dilation, claim: Implication) -> str | None:
    """The conjuncts outside the unions may be enough, and then the cases need not be listed."""
    plain = Both(tuple(part for part in flattened(Both, [claim.assumption]) if isinstance(part, Fixed)))
    with suppress(LimitError):
        if refutation(dilation, (Implication(plain, claim.conclusion),)) is None:
            return None
    each = cases(dilation, claim.assumption, claim.span)
    return first_reason(obligation for case in each for obligation in _of_case(case, claim.conclusion))


def _of_case(case: Case, conclusion: Type) -> Iterator[Obligation]:
    yield partial(unclean, case)
    for part in flattened(Both, [conclusion]):
        assert not isinstance(part, Both)
        yield partial(_fails, case, part)


def unclean(case: Case) -> str | None:
    if (found := case.false_assertion()) is None:
        return None
    origin, expectation = found[0].origin, found[1]
    place = f"the `{origin.name}` at {origin.span}" if origin.span else f"a `{origin.name}`"
    asserted = "-Z" if origin.name == "term1" else "Z"
    return (
        f"{_on_inputs(case)}the circuit is not `clean`: {place} is false with probability "
        f"{spell_chance((ONE - expectation) * HALF)}, as `{asserted}` has expectation {spell_value(expectation)} there"
    )


def _fails(case: Case, conjunct: Fixed | Either | Separable) -> str | None:
    if reason := unclean(case):
        return reason
    if isinstance(conjunct, Fixed):
        if (expectation := unless_fixed(case, conjunct)) is None:
            return None
        reason = f"`{conjunct.text}` has expectation {spell_value(expectation)}, not 1"
    elif found := shortfall(case, conjunct):
        reason = _explain(conjunct, found)
    else:
        return None
    really = short_type(case)
    return _on_inputs(case) + reason + (f"\nthe circuit gives {really}" if really else "")


def _explain(conjunct: Either | Separable, found: Shortfall) -> str:
    values: dict[str, str] = {}
    for part, value in found.values.items():
        if isinstance(part, Fixed):
            values.setdefault(part.text, f"`{part.text}` has expectation {spell_value(value)}")
        else:
            values.setdefault(part.text, f"the wires of `{part.text}` have a purity of {spell_value(value)}, not 1")
    certain = abs((ONE - found.probability).value) < 1e-15
    where = "" if certain else f" on outcomes of probability {spell_chance(found.probability)}"
    return f"`{conjunct.text}` fails{where}: " + "; ".join(islice(values.values(), _MOST_VALUES_SHOWN))


def _on_inputs(case: Case) -> str:
    if not case.conjuncts:
        return ""
    shown = [conjunct.text for conjunct in case.conjuncts[:_MOST_VALUES_SHOWN]]
    return f"on inputs of type `{' & '.join(shown + ['...'] * (len(shown) < len(case.conjuncts)))}`, "
