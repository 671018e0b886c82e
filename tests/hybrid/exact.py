"""The exact distribution of a run, found by following every result of every measurement."""

from collections import defaultdict
from functools import partial

import pytest

import protoq
from protoq.hybrid.device import Luck
from protoq.hybrid.reference import interpret
from protoq.hybrid.runtime import executable


class TooManyBranchesError(Exception):
    pass


def distribution(run, most=10_000):
    """Outputs and faults with their probabilities. Here `random()` is a fair choice of 0.25 or 0.75."""
    found, pending = defaultdict(float), [()]
    for _ in range(most):
        if not pending:
            return dict(found)
        outcome, probability = _follow(run, pending)
        found[outcome] += probability
    raise TooManyBranchesError


def _follow(run, pending):
    forced, results, probability = pending.pop(), [], 1.0

    def coin(one):
        nonlocal probability
        if len(results) < len(forced):
            results.append(forced[len(results)])
        else:
            pending.append((*results, True))
            results.append(False)
        probability *= one if results[-1] else 1 - one
        return results[-1]

    luck = Luck(coin, lambda: 0.25 if coin(0.5) else 0.75)
    try:
        outcome = tuple(tuple(value) if isinstance(value, list) else value for value in run(luck).values())
    except protoq.ProtoqError as error:
        outcome = str(error)
    return outcome, probability


def hybrid(text):
    return protoq.loads(text, "pqh")


def of_source(program, most=10_000):
    return distribution(partial(interpret, program._checked.body, program._settings), most)


def of_compiled(program):
    return distribution(executable(program._compiled()))


def assert_same(found, expected, context=""):
    for outcome in found.keys() | expected.keys():
        assert found.get(outcome, 0) == pytest.approx(expected.get(outcome, 0), abs=1e-9), f"{outcome}\n{context}"


def assert_gives(program, expected):
    """Both ways of running a program give this distribution over the tuple of its outputs."""
    program = hybrid(program) if isinstance(program, str) else program
    assert_same(of_source(program), expected, "the source")
    assert_same(of_compiled(program), expected, program.compile().text)
