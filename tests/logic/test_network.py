import random

from protoq.logic.network import FALSE, TRUE, Network


def test_simplification_keeps_every_truth_table():
    columns, ones = [0b10101010, 0b11001100, 0b11110000], 0b11111111
    for seed in range(200):
        rng, network = random.Random(seed), Network(3)
        terms = [(FALSE, 0), *((network.input(i), column) for i, column in enumerate(columns))]
        for _ in range(30):
            picked = [rng.choice(terms[-6:] + terms[:4]) for _ in range(3)]
            (a, x), (b, y), (c, z) = [(t ^ 1, v ^ ones) if rng.random() < 0.5 else (t, v) for t, v in picked]
            made = [
                (network.xor(a, b), x ^ y),
                (network.and_(a, b), x & y),
                (network.or_(a, b), x | y),
                (network.choose(a, b, c), x & y | ~x & z),
            ]
            terms.append(rng.choice(made))
        assert network.evaluate([literal for literal, _ in terms], columns, ones) == [table for _, table in terms]


def test_equal_terms_are_one_node():
    network = Network(2)
    a, b = network.input(0), network.input(1)
    assert network.and_(a, b) == network.and_(b, a)
    assert network.xor(a ^ 1, b) == network.xor(b, a) ^ 1
    assert network.xor(network.xor(a, b), a) == b
    assert network.or_(a, a ^ 1) == TRUE
    assert len(network.cone([network.and_(a, b), network.xor(a, b)])) == 2
