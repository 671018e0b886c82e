"""Circuits of `.pq` as gates."""

from math import cos, sin
from pathlib import Path
from random import Random

import numpy as np
import pytest

import protoq
from protoq.hybrid.scope import Imported
from tests.circuit.oracle import random_circuit
from tests.hybrid.exact import assert_gives, assert_same, distribution, hybrid
from tests.hybrid.qasm_oracle import qasm_run

NEED_VALUES = ["if_large", "if_zero", "floored", "approximated"]


@pytest.fixture(autouse=True)
def beside_the_gates(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent)


def measured(body, imports='import "gates.pq"'):
    return hybrid(f"""{imports}
        qubit r[3]; var m[3] = false
        invoke {{ {body} }}
        qubit later
        invoke {{ X(later); for i = 0 to 2 {{ Meas(r[i], m[i]) }} }}
        output m
    """)


def by_bits(probabilities):
    return {(tuple(bit == "1" for bit in bits),): probability for bits, probability in probabilities.items()}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("X(r[0]); rotate(r)", {"001": 1}),
        ("X(r[0]); rotate(r); rotate(r)", {"010": 1}),
        ("X(r[0]); rotate(r[2], r[0])", {"001": 1}),
        ("turn(-1)(r[1])", {"000": cos(0.5) ** 2, "010": sin(0.5) ** 2}),
        ("for i = 0 to 2 { maybe_flip(i != 1)(r[i]) }", {"101": 1}),
        ("X(r[2]); controlled_h(r[2], r[0]); controlled_h(r[1], r[2])", {"001": 0.5, "101": 0.5}),
        ("H(r[0]); X(r[1]); and_into(r)", {"010": 0.5, "111": 0.5}),
        ("H(r[0]); X(r[1]); and_into(r); and_into(r); H(r[0])", {"010": 1}),
        ("H(r[0]); dephase(r[0]); H(r[0])", {"000": 0.5, "100": 0.5}),
        ("H(r[0]); X(r[1]); shift_in(r[0], r[1])", {"100": 0.5, "110": 0.5}),
        ("X(r[1]); shift_in(r[0], r[1]); shift_in(r[2], r[1])", {"101": 1}),
        ("var t = [0, pi, 1]; layer(t)(r)", {"010": cos(0.5) ** 2, "011": sin(0.5) ** 2}),
        ("layer([pi, 0, pi])(r)", {"101": 1}),
        ("var t = 1.0; X(r[0]); controlled_turn(t)(r[0], r[1])", {"100": cos(0.5) ** 2, "110": sin(0.5) ** 2}),
        ("var t = 1.0; H(r[0]); controlled_turn(2 * pi * t)(r[0], r[1]); H(r[0])", {"100": 1}),
        ("constant_when(r[0]); dirty(r[1])", {"100": 1}),
    ],
)
def test_an_imported_circuit_acts_on_the_qubits_named(body, expected):
    program = measured(body)
    assert_gives(program, by_bits(expected))
    assert_same(distribution(qasm_run(program.to_qasm())), by_bits(expected))


@pytest.mark.parametrize("name", ["turn", "halves", "by_roots", "by_logs", "undone", "thrice", "lowered"])
def test_an_angle_at_mode_r_changes_while_the_block_does_not(name):
    program = hybrid(f"""import "gates.pq"
        qubit q; var m = false
        invoke {{ RY(0.3)(q) }}
        for i = 1 to 3 {{ invoke {{ {name}(i / 5)(q) }} }}
        invoke {{ Meas(q, m) }}; output m""")
    assert_gives(program, {(False,): cos(0.75) ** 2, (True,): sin(0.75) ** 2})
    assert len(program.compile().blocks) == 3


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("X(r[0]); repetition_round(3)(r, m)", {((True, False), False): 1}),
        ("X(r[2]); repetition_round(3)(r, b, m[0])", {((True, False), False): 1}),
        ("X(r[0]); repetition_round(3)(r, b, b)", {((False, False), False): 1}),
        ("X(r[0]); read(r[0], b); Meas(r[0], m[0])", {((False, False), True): 1}),
        ("H(r[0]); X(r[1]); compare(r[0], r[1], m); Meas(r[0], b)",
         {((True, True), False): 0.5, ((False, False), True): 0.5}),
    ],
)  # fmt: skip
def test_a_circuit_gives_its_bits_to_variables(body, expected):
    program = hybrid(f"""import codes; import "gates.pq"
        qubit r[3]; var m[2] = false; var b = false
        invoke {{ {body} }}; output m, b""")
    assert_gives(program, expected)
    assert_same(distribution(qasm_run(program.to_qasm())), expected)


@pytest.mark.parametrize("seed", range(25))
def test_a_random_circuit_with_ancillas_and_moved_wires_has_its_matrix(seed, monkeypatch):
    circuit, matrix = random_circuit(Random(seed), 3)
    monkeypatch.setattr(Imported, "build", lambda *_: circuit)
    state = np.ones(1)
    for i in range(3):
        state = np.kron(state, [cos((i + 1) / 2), sin((i + 1) / 2)])
    expected = {f"{index:03b}": abs(amplitude) ** 2 for index, amplitude in enumerate(matrix @ state)}
    assert_gives(measured("for i = 0 to 2 { RY(i + 1)(r[i]) }; rotate(r)"), by_bits(expected))


def test_the_standard_library_under_an_alias():
    program = measured("for i = 0 to 2 { H(r[i]) }; Z(r[2]); f.qft(3)(r)", "import qft as f")
    assert_gives(program, by_bits({"100": 1}))


def test_uses_share_their_ancillas():
    compiled = measured("for i = 1 to 4 { and_into(r) }").compile()
    assert (compiled.blocks[0].size, compiled.blocks[0].qubits) == (4 * 5, (0, 1, 2, 3))


@pytest.mark.parametrize("reference", [False, True])
def test_a_false_term0_is_an_error_that_shows_both_files(reference):
    with pytest.raises(protoq.ProtoqError, match="`term0` ends a qubit that is not in") as caught:
        measured("H(r[0]); dirty(r[0])").run(reference=reference)
    assert caught.value.line == 3 and "--> gates.pq:" in str(caught.value)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Mystery(r[0])", "opaque"),
        ("turn(r[0])", "not a circuit"),
        ("turn(true)(r[0])", "Real"),
        ("turn(r[0])(r[1])", "must be a boolean, an integer or a real"),
        ("rotate(1)", "must be a qubit or a register"),
        ("and_into(r[0])", "takes 3 qubits, and is given 1"),
        *((f"var t = 1.0; {name}(t)(r[0])", "not only their angles") for name in NEED_VALUES),
        ("read(r[0], m)", "gives 1 bit, and has 3 booleans"),
        ("read(r[0], m[0]); turn(real(m[0]))(r[1])", "rule 2"),
        ("read(r[0], m[0]); if m[0] { X(r[1]) }", "rule 3"),
        ("read(r[0], true)", "a variable for its bits"),
        ("_last(r)", "not a gate or an imported circuit"),
        ("Meas(r[0], m[0]); maybe_flip(m[0])(r[1])", "rule 2"),
    ],
)
def test_a_misuse_is_located_in_the_kernel(body, message):
    with pytest.raises(protoq.ProtoqError, match=message) as caught:
        measured(body).check()
    assert (caught.value.file, caught.value.line) == ("<input>", 3)


def test_a_name_that_two_imports_bring_is_ambiguous(tmp_path):
    other = tmp_path / "other.pq"
    other.write_text("def dirty q = X q")
    with pytest.raises(protoq.ProtoqError, match="ambiguous"):
        measured("dirty(r[0])", f'import "gates.pq"; import "{other.as_posix()}"')
