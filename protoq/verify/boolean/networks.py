"""Evaluates a Boolean network in a domain, and looks for an input that satisfies it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from protoq.diagnostics import LimitError
from protoq.logic.network import Literal, Network
from protoq.verify.boolean.domains import Domain, Function
from protoq.verify.boolean.orders import Words, interleaved, latest_on_top
from protoq.verify.boolean.search import Search
from protoq.verify.findings import Basis, Budget, Exhausted

_SECONDS = 4.0
_PATIENCE = 20.0


def evaluate(
    network: Network, literals: Sequence[Literal], domain: Domain, inputs: Sequence[Function] | None = None
) -> list[Function]:
    """On the domain's inputs, or others. Each node's function is let go after its last use, since it may be large."""
    values = dict(enumerate((domain.false, *(domain.inputs if inputs is None else inputs))))
    cone = network.cone(literals)
    last_use = {operand >> 1: number for number in cone for operand in network.nodes[number][1:]}
    last_use.update((literal >> 1, 0) for literal in literals)

    def value(literal: Literal) -> Function:
        return values[literal >> 1] ^ domain.true if literal & 1 else values[literal >> 1]

    for number in cone:
        is_and, left, right = network.nodes[number]
        values[number] = value(left) & value(right) if is_and else value(left) ^ value(right)
        for operand in (left >> 1, right >> 1):
            if last_use[operand] == number:
                values.pop(operand, None)
        domain.poll()
    return [value(literal) for literal in literals]


def satisfying_input(network: Network, literal: Literal, words: Words = (), seconds: float = _SECONDS) -> Basis | None:
    """Input bits that make the literal true, or None if there are none. `LimitError` means that it is not known.

    Only the inputs that the literal reads are searched, and the others are 0.
    """
    operands = [operand for number in network.cone([literal]) for operand in network.nodes[number][1:]]
    uses = [(operand >> 1) - 1 for operand in (*operands, literal) if 0 < operand >> 1 <= network.inputs]
    places = {position: place for place, position in enumerate(sorted(set(uses)))}

    def judge(domain: Domain) -> Basis | None:
        inputs = [domain.inputs[places[at]] if at in places else domain.false for at in range(network.inputs)]
        (function,) = evaluate(network, [literal], domain, inputs)
        return domain.values(inputs, domain.point(function)) if domain.occurs(function) else None

    def orders() -> Iterator[list[int]]:
        for order in (interleaved(network.inputs, words), latest_on_top(network.inputs, uses)):
            yield [places[position] for position in order if position in places]

    try:
        return Search(len(places), judge, orders()).run(Budget(seconds), _PATIENCE * seconds / _SECONDS)
    except Exhausted as lack:
        raise LimitError(f"decision diagrams {lack}") from None
