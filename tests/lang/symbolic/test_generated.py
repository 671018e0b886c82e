"""Oracles of random functions against the functions themselves, run on every input. `PROTOQ_CASES` sets how many."""

import os

import pytest

import protoq
from tests.lang.symbolic.functions import INPUT_BITS, PREAMBLE, Functions
from tests.logic.tables import run_all

SEEDS = range(int(os.environ.get("PROTOQ_CASES", 100)) // 20)
INPUTS = range(2**INPUT_BITS)


def number(bits):
    return int("".join("01"[bit] for bit in bits), 2)


RESULTS = {
    "N": ("nat 4", 4, lambda n: n % 16),
    "B": ("bool", 1, int),
    "P": ("pair (nat 2) bool", 3, lambda pair: pair[0] % 4 * 2 + pair[1]),
    "L": ("list 2 bool", 2, number),
    "M": ("list 3 (nat 1)", 3, lambda items: number([item % 2 for item in items])),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_an_oracle_agrees_with_running_its_function(seed):
    functions, kinds = Functions(seed), "NNNNNNNNNNBBBBBBBPLM"
    texts = [functions.function(kind) for kind in kinds]
    program = protoq.loads(PREAMBLE + "".join(f"def f{i} = {text}\n" for i, text in enumerate(texts)))
    for i, kind in enumerate(kinds):
        code, width, encode = RESULTS[kind]
        expected = [encode(value) for value in program.eval(f"map (\\n -> f{i} (decode n)) (range 0 {len(INPUTS)})")]
        outputs, signs = run_all(program.eval(f"xor_oracle taken ({code}) f{i}", reference=i % 5 == 0)._circuit)
        assert outputs == [x << width | y ^ expected[x] for x in INPUTS for y in range(2**width)], texts[i]
        assert not any(signs)
        if kind == "B":
            assert run_all(program.eval(f"phase_oracle taken f{i}")._circuit) == (list(INPUTS), expected), texts[i]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_oracle_is_refused_exactly_if_some_input_stops(seed):
    functions = Functions(seed, failing=True)
    texts = [functions.function("N") for _ in range(10)]
    program = protoq.loads(PREAMBLE + "".join(f"def f{i} = {text}\n" for i, text in enumerate(texts)))
    for i, text in enumerate(texts):
        try:
            circuit = program.eval(f"xor_oracle taken (nat 2) f{i}")._circuit
        except protoq.ProtoqError as error:
            reason, named = error.message.split(", on the input ")
            with pytest.raises(protoq.ProtoqError) as stopped:
                program.eval(f"f{i} {named}")
            assert stopped.value.diagnostic.span == error.diagnostic.span, text
            assert stopped.value.message == reason or reason.endswith(("of 3 items", "is taken twice")), text
        else:
            expected = program.eval(f"map (\\n -> f{i} (decode n)) (range 0 {len(INPUTS)})")
            assert run_all(circuit)[0][::4] == [x << 2 | expected[x] % 4 for x in INPUTS], text
