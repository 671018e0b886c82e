import operator
import random

import pytest

from protoq.logic.network import Network
from protoq.logic.words import Arithmetic, constant, word


def value(network, number, bits):
    return sum(bit << place for place, bit in enumerate(network.evaluate(number.bits, bits)))


@pytest.mark.parametrize("widths", [(1, 1), (3, 5), (8, 8), (13, 9), (24, 8)])
def test_arithmetic_is_that_of_integers_and_keeps_within_its_bounds(widths):
    rng, network = random.Random(0), Network(sum(widths))
    words = Arithmetic(network)
    wires = [network.input(position) for position in range(network.inputs)]
    x, y = word(wires[: widths[0]]), word(wires[widths[0] :])
    divisor = words.add(y, constant(1))
    results = [
        (words.add(x, y), operator.add),
        (words.subtract(x, y), lambda a, b: max(a - b, 0)),
        (words.subtract(constant(21), y), lambda _, b: max(21 - b, 0)),
        (words.multiply(x, y), operator.mul),
        (words.multiply(x, constant(1023)), lambda a, _: a * 1023),
        (words.power(y, 3), lambda _, b: b**3),
        (words.divide(x, divisor)[0], lambda a, b: a // (b + 1)),
        (words.divide(x, divisor)[1], lambda a, b: a % (b + 1)),
        (words.divide(x, constant(6))[1], lambda a, _: a % 6),
        (word([words.less(x, y), words.equal(x, y)]), lambda a, b: (a < b) + 2 * (a == b)),
    ]
    for _ in range(40):
        a, b = (rng.choice([0, 2**width - 1, rng.getrandbits(width), rng.getrandbits(width)]) for width in widths)
        bits = [(a | b << widths[0]) >> place & 1 for place in range(network.inputs)]
        for number, meaning in results:
            assert number.low <= value(network, number, bits) == meaning(a, b) <= number.high


def test_a_sum_of_two_residues_is_reduced_by_one_subtraction():
    n, m = 256, constant(2**256 - 189)
    network = Network(2 * n)
    words = Arithmetic(network)
    wires = tuple(map(network.input, range(2 * n)))
    a, b = word(wires[:n]), word(wires[n:])
    ceilings = words.ceilings(network.and_(words.less(a, m), words.less(constant(m.high - 1), b) ^ 1))
    assert (ceilings[a.bits], ceilings[b.bits]) == (m.high - 1, m.high - 1)
    total = words.add(*[word(one.bits, high=ceilings[one.bits]) for one in (a, b)])
    assert sum(network.nodes[node].is_and for node in network.cone(words.divide(total, m)[1].bits)) <= 3 * n + 1
