"""Exports that other readers load."""

import os
from collections import Counter
from random import Random

import pytest
from qiskit import qasm3

import protoq
from tests.conftest import ROOT
from tests.hybrid.exact import assert_same, distribution, hybrid, of_source
from tests.hybrid.qasm_oracle import qasm_run

HEADER = "qubit q, p; var a = false; var b = false; var m[2] = false; var t = 0.5; var k = 0\n"
FIRST = "invoke { RY(1)(q); Meas(q, a); RY(2)(p); Meas(p, b) }\n"


def marginal(text, width):
    """Of the first bits, as protoq's own reader simulates the file."""
    found = Counter()
    for bits, probability in protoq.loads(text, "qasm").circuit().simulate().probabilities.items():
        found[bits[:width]] += probability
    return found


def as_bits(expected):
    def spelt(value):
        return "".join(map(spelt, value)) if isinstance(value, tuple) else str(int(value))

    return {spelt(outcome): probability for outcome, probability in expected.items()}


@pytest.mark.parametrize(
    "body",
    [
        "invoke { X(q); Meas(q, m[0]) }; output m[0]",
        "for i = 1 to 3 { invoke { RY(t * i)(q); t := t / 2 } }; invoke { Meas(q, m[1]) }; output m, a",
        "for i = 1 to 1000 { invoke { RY(0.001)(q) } }; invoke { Meas(q, a) }; output a",
        "while true { k := k + 1; invoke { RY(t)(q) }; if k == 3 { break } }; invoke { Meas(q, a) }; output a",
        "for i = 1 to 3 { invoke { RY(t * i)(q); Meas(q, a) }; if a { break }; invoke { X(p) } }\n"
        "invoke { Meas(p, b) }; output a, b",
        FIRST + "if a && not b { invoke { H(q) } } else { invoke { X(q) } }; invoke { Meas(q, a) }; output a, b",
        FIRST + "var odd = a != b; if odd { invoke { H(q); Meas(q, m[0]) } }; output m, b",
        FIRST + "invoke { RY(a * pi / 3 + b * t)(q); Meas(q, a) }; var copy = b; output a, copy",
        FIRST + "if a { t := 2 }; k := int(a) + int(b); if k == 1 { invoke { RY(t)(p); Meas(p, b) } }; output b",
    ],
)
def test_qiskit_and_protoq_load_an_export_that_needs_only_bits(body):
    program = hybrid(HEADER + body)
    text, expected = program.to_qasm(), of_source(program)
    assert qasm3.loads(text).num_qubits == 2 and text.count("\n") < 60
    assert_same(distribution(qasm_run(text)), expected, text)
    assert_same(marginal(text, len(next(iter(as_bits(expected))))), as_bits(expected), text)


def test_qiskit_loads_teleportation():
    assert qasm3.loads(protoq.load(ROOT / "examples/hybrid/teleportation.pqh").to_qasm()).num_qubits == 3


@pytest.mark.parametrize(("test", "ending"), [("not a", "skip"), ("true", "if a { break }")])
def test_qiskit_loads_a_loop_on_a_measurement(test, ending):
    text = hybrid(f"{HEADER}while {test} {{ k := k + 1; invoke {{ H(q); Meas(q, a) }}; {ending} }}; output a").to_qasm()
    (loop,) = qasm3.loads(text).get_instructions("while_loop")
    assert not loop.operation.condition[1] and loop.operation.blocks[0].count_ops() == {"h": 1, "measure": 1}


@pytest.mark.parametrize(
    "body",
    [
        FIRST + "output a != b, not a",
        FIRST + "var old = a; invoke { H(q); Meas(q, a) }; output old, a",
        FIRST + "output a, true",
    ],
)
def test_protoq_loads_an_export_with_bit_logic(body):
    program = hybrid(HEADER + body)
    assert_same(marginal(program.to_qasm(), 2), as_bits(of_source(program)))


def _statements(rng, depth):
    def bit():
        return rng.choice(["a", "b", "m[0]", "m[1]"])

    def test():
        return rng.choice([bit(), f"not {bit()}", f"{bit()} != {bit()}", f"{bit()} && {bit()}", "k == 1"])

    forms = [
        lambda: f"invoke {{ RY(t + int({bit()}))(q); Meas(q, {bit()}) }}",
        lambda: f"invoke {{ RY(t)(q); Meas(q, {bit()}) }}",
        lambda: rng.choice([f"{bit()} := {test()}", f"{bit()} := false", "t := t + 1", "k := 1 - k"]),
        lambda: f"if {test()} {{ {_statements(rng, depth - 1)} }} else {{ {_statements(rng, depth - 1)} }}",
        lambda: f"for i = 1 to 3 {{ {_statements(rng, 0)} }}",
        lambda: f"for i = 1 to 2 {{ if {test()} {{ {rng.choice(['break', 'continue'])} }}; {_statements(rng, 0)} }}",
        lambda: f"while b {{ {_statements(rng, 0)}; invoke {{ X(p); Meas(p, b) }} }}",
    ]
    return "; ".join(rng.choice(forms if depth else forms[:3])() for _ in range(rng.randint(1, 1 + depth)))


def test_random_programs_on_bits_keep_their_distribution():
    plain = 0
    for seed in range(int(os.environ.get("PROTOQ_HYBRID_PROGRAMS", 20))):
        rng = Random(seed)
        source = f"{HEADER}invoke {{ H(p); Meas(p, b) }}; {_statements(rng, 2)}; output a, m"
        program = hybrid(source)
        if "output" not in (text := program.to_qasm()):
            plain += 1
            assert_same(distribution(qasm_run(text)), of_source(program), source + text)
    assert plain >= 10
