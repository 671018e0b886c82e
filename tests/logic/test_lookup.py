import random

import pytest

from protoq.circuit import meta
from protoq.circuit.counting import qubits, tally
from protoq.logic.lookup import lookup_circuit
from tests.logic.tables import run_all


@pytest.mark.parametrize("k", range(5))
def test_every_length_of_table_with_and_without_controls(k):
    for length in range(2**k + 1):
        rng = random.Random(length)
        table = [rng.randrange(4) for _ in range(length)]
        circuit, entries = lookup_circuit(k, 2, table), table + [0] * (2**k - length)
        expected = [address << 2 | y ^ entries[address] for address in range(2**k) for y in range(4)]
        assert run_all(circuit)[0] == run_all(meta.invert(circuit))[0] == expected
        idle = 3 * len(expected)
        twice = meta.control(meta.invert(meta.control(circuit)))
        assert run_all(twice)[0] == [*range(idle), *[idle + output for output in expected]]


def test_there_is_under_one_and_for_each_entry_and_a_control_adds_one():
    circuit = lookup_circuit(6, 7, range(1, 65))
    assert (tally(circuit).gates["CCX"], qubits(circuit)) == (2 * 62, 6 + 7 + 5)
    controlled = tally(meta.control(circuit)).gates
    assert (controlled["CCX"], controlled["CCCX"]) == (2 * 63, 0)
