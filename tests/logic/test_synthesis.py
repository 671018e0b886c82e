import random

from protoq.circuit.counting import tally
from protoq.circuit.shapes import qubits
from protoq.logic.network import Network
from protoq.logic.synthesis import phase_circuit, xor_circuit
from tests.logic.tables import run_all


def test_random_networks():
    for seed in range(300):
        rng, network = random.Random(seed), Network(4)
        terms = [0, *map(network.input, range(4))]
        for _ in range(rng.randrange(40)):
            combine = rng.choice([network.xor, network.xor, network.and_][seed % 2 :])
            terms.append(combine(*[rng.choice(terms[-7:] + terms[:5]) ^ rng.getrandbits(1) for _ in range(2)]))
        outputs = [rng.choice(terms[-4:]) ^ rng.getrandbits(1) for _ in range(3)]
        rows = [network.evaluate(outputs, [x >> place & 1 for place in (3, 2, 1, 0)]) for x in range(16)]
        expected = [x << 3 | y ^ (4 * a + 2 * b + c) for x, (a, b, c) in enumerate(rows) for y in range(8)]
        assert run_all(xor_circuit(network, outputs, qubits(4), qubits(3)))[0] == expected
        assert run_all(phase_circuit(network, outputs[0], qubits(4))) == (list(range(16)), [row[0] for row in rows])


def test_a_majority_or_a_choice_is_one_and_however_it_is_written():
    network = Network(3)
    a, b, c = map(network.input, range(3))
    xor, and_, or_ = network.xor, network.and_, network.or_
    for output in [
        xor(xor(and_(a, b), and_(a, c)), and_(b, c)),
        or_(and_(a, b), or_(and_(a, c), and_(b, c))),
        or_(and_(a, b), and_(c, xor(a, b))),
        xor(and_(a, b), and_(a ^ 1, c)),
        or_(and_(a, b), and_(a ^ 1, c)),
    ]:
        assert tally(xor_circuit(network, [output], qubits(3), qubits(1))).gates["CCX"] == 2
