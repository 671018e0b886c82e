import os
import random

import numpy as np
import pytest

import protoq
from tests.circuit.oracle import matrix_of, operator
from tests.lang.block_generator import Generator, mutants, unmarked
from tests.lang.test_soundness import canonical

SEEDS = range(int(os.environ.get("PROTOQ_BLOCK_SEEDS", "40")))
LINEARITY = "twice|never used|not given back|is a control|cannot be taken out|working through it"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_block_gives_one_circuit_and_qiskits_matrix(seed):
    marked, expected = Generator(rng := random.Random(seed)).program()
    program = protoq.loads(unmarked(marked))
    circuit = program.eval()._circuit
    assert canonical(circuit) == canonical(program.eval(reference=True)._circuit)
    assert np.allclose(matrix_of(circuit), operator(expected)[::2, ::2])
    misused = mutants(marked)
    for mutant in rng.sample(misused, min(len(misused), 3)):
        with pytest.raises(protoq.ProtoqError, match=LINEARITY):
            protoq.loads(mutant).eval()


def test_the_generator_reaches_every_statement():
    text = "".join(unmarked(Generator(random.Random(seed)).program()[0]) for seed in range(40))
    forms = ["for i in reverse", "for x in", "else if", "control (not", "when m", "invert", "repeat 0", "let t", "swap"]
    assert [form for form in forms if form not in text] == []
