"""Claims on more inputs than can be listed, where the fault is on one input that no sample would meet."""

from math import pi

import pytest

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits
from protoq.logic.network import Network
from protoq.verify.boolean import engine, search
from protoq.verify.boolean.faults import PhasesDiffer, WrongOutput
from protoq.verify.boolean.networks import satisfying_input
from protoq.verify.contracts import decide_contract
from protoq.verify.findings import Budget, Proved, Refuted, Unknown

RARE = (1, 0, 0, 1, 1, 0, 1, 0) * 8


def circuit(expression):
    return protoq.loads("import arith").circuit(expression)._circuit


def on_rare_input(gate, *parameters):
    """The gate on the last wire, where the others are as in `RARE`."""
    builder = Builder(qubits(len(RARE)))
    *controls, target = builder.inputs
    for acting in (True, False):
        for wire in controls:
            if not RARE[wire]:
                builder.gate(gates.X, wire)
        if acting:
            builder.gate(gate, target, parameters=parameters, controls=controls)
    return builder.finish(builder.inputs, builder.input_shape)


def does_nothing(subject):
    network = Network(len(RARE))
    return decide_contract(subject, network, [network.input(wire) for wire in range(len(RARE))])


def test_two_constructions_of_an_adder_are_equal():
    assert engine.equal(circuit("decompose (carry_adder 40)"), circuit("adder 40"), Budget(60)) == Proved()


def test_a_modular_adder_is_dirty_only_from_its_modulus_up():
    (witness,) = engine.clean(circuit("modadd 20 1000003"), Budget(60)).inputs
    assert max(int("".join(map(str, half)), 2) for half in (witness[:20], witness[20:])) >= 1000003


def test_a_flip_on_one_input_is_found():
    assert does_nothing(on_rare_input(gates.X)).input[:-1] == RARE[:-1]


@pytest.mark.parametrize("angle", [pi, 1e-3, 1e-8])
def test_a_phase_on_one_input_is_found(angle):
    found = does_nothing(on_rare_input(gates.P, angle))
    assert isinstance(found, PhasesDiffer)
    assert (found.second, abs(found.angle)) == ((*RARE[:-1], 1), pytest.approx(angle))
    assert isinstance(engine.equal(on_rare_input(gates.P, angle), on_rare_input(gates.P, 0.0), Budget(60)), Refuted)


def test_a_phase_below_the_tolerance_is_proved_and_says_so():
    assert does_nothing(on_rare_input(gates.P, 1e-12)) == Proved(rounded=True)


def test_a_slight_leak_on_one_input_is_found():
    found = does_nothing(on_rare_input(gates.RX, 2e-6))
    assert isinstance(found, WrongOutput)
    assert (found.input[:-1], found.probability) == (RARE[:-1], pytest.approx(1e-12, rel=1e-6, abs=0))


def test_an_adder_by_fourier_transform_is_an_adder():
    n = 24
    builder = Builder(qubits(2 * n))

    def fourier():
        for i in range(n):
            yield gates.H, (n + i,), ()
            yield from ((gates.CP, (n + j, n + i), (pi / 2 ** (j - i),)) for j in range(i + 1, n))

    turns = [(gates.CP, (j, n + i), (pi / 2 ** (j - i),)) for i in range(n) for j in range(i, n)]
    undone = [(gate, wires, tuple(-angle for angle in angles)) for gate, wires, angles in fourier()][::-1]
    for gate, wires, angles in [*fourier(), *turns, *undone]:
        builder.gate(gate, *wires, parameters=angles)
    assert isinstance(engine.equal(circuit(f"adder {n}"), builder.finish(builder.inputs), Budget(60)), Proved)


def test_a_wide_multiplier_is_left_to_others():
    assert isinstance(engine.equal(circuit("multiplier 32"), circuit("multiplier 32"), Budget(0.3)), Unknown)


def test_the_one_input_that_satisfies_a_network_is_found():
    network = Network(len(RARE) + 5)
    matches = network.all(network.input(wire) ^ bit ^ 1 for wire, bit in enumerate(RARE))
    assert satisfying_input(network, matches) == (*RARE, 0, 0, 0, 0, 0)
    assert satisfying_input(network, network.and_(matches, network.xor(network.input(0), network.input(3)))) is None


@pytest.fixture
def without_diagrams(monkeypatch):
    """Every input is tried, block by block, as when the diagrams grow too large."""
    monkeypatch.setattr(search, "MOST_VARIABLES", 0)


def test_a_search_block_by_block_leaves_out_unused_inputs(without_diagrams):
    network = Network(25)
    matches = network.all(network.input(wire) ^ bit ^ 1 for wire, bit in enumerate(RARE[:22], 3))
    assert satisfying_input(network, matches) == (0, 0, 0, *RARE[:22])


def test_what_is_discarded_is_compared_across_blocks(without_diagrams):
    def discarding(*sums):
        """For each sum of products of the first two wires, a copy where the others are as in `RARE`."""
        builder = Builder(qubits(20))
        zeros = [wire for wire in range(2, 20) if not RARE[wire]]
        for wire in zeros:
            builder.gate(gates.X, wire)
        for products in sums:
            (copy,) = builder.gate(gates.INIT0)
            for product in products:
                builder.gate(gates.X, copy, controls=[*product, *range(2, 20)])
            builder.gate(gates.DISCARD, copy)
        return builder.finish(builder.inputs, builder.input_shape)

    # The second keeps a superposition of |01…⟩ and |10…⟩, and the first does not.
    each, either = discarding([[0]], [[1]]), discarding([[0], [1], [0, 1]])
    assert not isinstance(engine.equal(each, either, Budget(60)), Proved)
