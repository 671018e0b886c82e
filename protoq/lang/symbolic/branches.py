"""Follows every arm of a branch on the input, and keeps account of the inputs on which something goes wrong.

A `fail` is only noted, with its condition, and one search at the end asks whether any input reaches one. What can never
be a circuit, such as lists of two lengths, is refused at once, unless no input takes the path that leads there.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.lang import core
from protoq.lang.faults import OracleError, SizeError, in_library, located
from protoq.lang.symbolic.values import DependenceError, merge
from protoq.lang.values import Value
from protoq.logic.network import FALSE, TRUE, Literal, Network
from protoq.logic.words import Arithmetic

Arm = tuple[Literal, Callable[[], Value]]
"""When it is taken, if no earlier arm is, and what computes its value."""

ENDLESS = "the end of a recursion"
_ADVICE = {
    "a list's length": "give every branch a list of one length, with a `Bool` beside each item that may be missing",
    "a `Real`": "compute with `Nat` instead, scaled to the precision that you need",
    "a circuit": "a circuit is built before the input is known; compute what you need from it outside the function",
    "an exponent": "multiply by the base's repeated squares, one for each of the exponent's `to_bits`",
    ENDLESS: "recurse on a list, or on a known count that is enough for every input",
}


class DeadEndError(Exception):
    """No input gets past this point."""


class Failure(NamedTuple):
    """Where a condition holds, the run stops with this error, or with the first of these failures that applies."""

    condition: Literal
    cause: ProtoqError | list[Failure]


class _Outcome(NamedTuple):
    fits: Literal
    taken: Literal
    value: Value


class Branches:
    def __init__(self, network: Network, words: Sequence[Sequence[int]]) -> None:
        self.network = network
        self.arithmetic = Arithmetic(network)
        self.words = words
        self.assumed = TRUE
        self.path: list[Literal] = []
        self.failures: list[Failure] = []
        """Those of the innermost arm, in the order of evaluation. Their conditions leave out the path to that arm."""
        self.calls: list[core.Term] = []
        self.searches = 0
        """How often the path has been consulted. A value computed without that holds on any path."""

    def error(self, fault: BaseException, span: Span) -> ProtoqError:
        own = next((call.span for call in reversed(self.calls) if not in_library(call.span)), span)
        if isinstance(fault, SizeError):
            fault = fault.called_from([call.span for call in reversed(self.calls)])
        return located(fault, [span, own])

    def fail_where(self, condition: Literal, fault: BaseException, span: Span) -> None:
        if condition != FALSE:
            self.failures.append(Failure(condition, self.error(fault, span)))
        if condition == TRUE:
            raise DeadEndError

    def fail(self, fault: BaseException, span: Span) -> NoReturn:
        self.fail_where(TRUE, fault, span)
        raise AssertionError

    def grouped(self, failures: list[Failure], within: Literal = TRUE) -> list[Failure]:
        """One failure that stands for several, or none."""
        condition = self.network.and_(within, self.network.any(failure.condition for failure in failures))
        return [] if condition == FALSE else [Failure(condition, failures)]

    def refuse(self, fault: BaseException, span: Span) -> NoReturn:
        if not self._reachable(TRUE):
            raise DeadEndError
        raise OracleError(self.error(fault, span))

    def witness(self, condition: Literal) -> Sequence[int] | None:
        """An input that meets the assumption and the condition. `LimitError` means that the search gave up."""
        if (literal := self.network.and_(self.assumed, condition)) <= TRUE:
            return [0] * self.network.inputs if literal == TRUE else None
        from protoq.verify.boolean.networks import satisfying_input

        return satisfying_input(self.network, literal, self.words)

    def _reachable(self, condition: Literal) -> bool:
        self.searches += 1
        try:
            return self.witness(self.network.all([*self.path, condition])) is not None
        except LimitError:
            return True

    def follow(self, arms: Sequence[Arm], span: Span) -> Value:
        """The merged value of arms of which some one always fits."""
        network, outcomes, remaining = self.network, [], TRUE
        for index, (fits, compute) in enumerate(arms, 1):
            taken = remaining if index == len(arms) else network.and_(remaining, fits)
            remaining = network.and_(remaining, fits ^ 1)
            if taken == FALSE:
                continue
            outer, depth, self.failures = self.failures, len(self.calls), []
            self.path.append(taken)
            try:
                try:
                    self.arithmetic.require_room()
                    outcomes.append(_Outcome(fits, taken, compute()))
                except (LimitError, RecursionError) as fault:
                    self.refuse(fault, span)
            except DeadEndError:
                del self.calls[depth:]
            finally:
                # A refusal at the end of the stack may itself overflow, and an outer arm then goes on.
                self.path.pop()
                inner, self.failures = self.failures, outer
            outer += self.grouped(inner, taken)
        return self._merged(outcomes, span)

    def _merged(self, outcomes: list[_Outcome], span: Span) -> Value:
        """Arms of different shapes do no harm if no input takes one of them."""
        while outcomes:
            value = outcomes[-1].value
            for outcome in outcomes[-2::-1]:
                try:
                    value = merge(self.arithmetic, outcome.fits, outcome.value, value)
                except DependenceError as dependence:
                    if not self._reachable(outcome.taken):
                        continue
                    if self._reachable(outcomes[-1].taken):
                        raise OracleError(self.error(depends(dependence.args[0]), span)) from None
                    break
            else:
                return value
            outcomes.pop()
        raise DeadEndError

    def require_no_failure(self, show: Callable[[Sequence[int]], str]) -> None:
        """Raise the error of some input that meets the assumption and stops, naming that input."""
        failures, self.failures = self.failures, []
        try:
            found = self.witness(self.network.any(failure.condition for failure in failures))
        except LimitError as lack:
            error = _first(failures, lambda _: True)
            doubt = LimitError(f"cannot tell whether some input stops here with: {error.message}", notes=[lack.message])
            doubt.diagnostic = replace(doubt.diagnostic, labels=error.diagnostic.labels)
            raise OracleError(doubt) from None
        if found is not None:
            error = _first(failures, lambda condition: self.network.evaluate([condition], found) == [1])
            error.diagnostic = replace(error.diagnostic, title=f"{error.message}, on the input {show(found)}")
            raise OracleError(error)


def _first(failures: list[Failure], holds: Callable[[Literal], bool]) -> ProtoqError:
    cause: ProtoqError | list[Failure] = failures
    while isinstance(cause, list):
        cause = next(failure.cause for failure in cause if holds(failure.condition))
    return cause


def adds_gates(name: str) -> ProtoqError:
    title = f"the function of an oracle or a specification cannot add gates, as `{name}` does"
    return ProtoqError(title, help="it computes on `Bool`, `Nat` and other parameters")


def depends(what: str) -> ProtoqError:
    return ProtoqError(f"{what} cannot depend on the input", help=_ADVICE.get(what))
