"""What Signe's own grammar has is read, and where its meaning differs from this one, every command says so."""

import warnings

import numpy as np
import pytest

import protoq
from tests.circuit.oracle import matrix_of

FUNCTIONS = """
toggle b := if° b then ~0 else ~1
keep b := b
had q := if° q then ~- else ~+
pick c := if c then toggle else keep
"""


def state(text):
    with warnings.catch_warnings(action="error", category=protoq.ProtoqWarning):
        return matrix_of(protoq.loads(text, "sg").circuit()._circuit)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("main w := if° w then ~i else ~j", [[-1j, 0], [0, 1j]]),
        ("~i := ~0\nmain := ~i", [[1], [0]]),
        ("main := (λ~j . ~j) ~1", [[0], [1]]),
        ("main w := if◦ w then ~0 else ~1", [[0, 1], [1, 0]]),
        ("one := ~1 ; main := one", [[0], [1]]),
        ("one := ~1\n; id x : a -> a := let y = x; z = y in z;main := id one;", [[0], [1]]),
        ("main := let x = one;\n  in x\none := ~1;\n  other := ~0", [[0], [1]]),
    ],
)
def test_a_form(text, expected):
    assert np.allclose(state(text), expected)


@pytest.mark.parametrize(
    ("power", "turns"),
    [
        ("e^iπ/8", 1 / 16),
        ("e^-iπ/4", -1 / 8),
        ("e^ i pi / 4", 1 / 8),
        ("e^ipi/2", 1 / 4),
        ("e^2πi/2^4", 1 / 16),
        ("e^3iπ/4", 3 / 8),
        ("e^iπ", 1 / 2),
        ("i e^iπ/2", 1 / 2),
    ],
)
def test_an_exponent_without_brackets(power, turns):
    phase = np.exp(2j * np.pi * turns)
    assert np.allclose(state(f"main := {power} * ~1"), [[0], [phase]])
    assert np.allclose(state(f"main := ~0 + {power} * ~1") * np.sqrt(2), [[1], [phase]])


@pytest.mark.parametrize(
    ("term", "advice"),
    [
        ("(~1,~1) - (~1,~0) + (~0,~0)", ["`((~1,~1) - (~1,~0)) + (~0,~0)`", "`(~1,~1) - ((~1,~0) + (~0,~0))`"]),
        ("e^(i pi/4 2) * ~1", ["`(i pi/4) 2`", "`i pi/(4 2)`"]),
        ("e^ipi/2 * ~0 + sqrt(3)/2 * ~1", ["`(e^i)/2`", "`e^(ipi/2)`"]),
        ("let op = (if ~+ then toggle else keep) in (op ~0, op ~0)", ["let c = ~+", "let f x ="]),
    ],
)
@pytest.mark.parametrize("command", ["run", "type", "check", "count", "sim", "draw", "export", "infer", "compile"])
def test_every_command_warns_once(cli, tmp_path, term, advice, command):
    (file := tmp_path / "a.sg").write_text(f"{FUNCTIONS}part := {term}\nmain := part\nplain := ~0\n", encoding="utf-8")
    status, _, err = cli(command, file)
    assert (status, err.count("warning")) == (0, 1)
    assert all(piece in err for piece in advice)
    assert command == "check" or "warning" not in cli(command, file, "-e", "plain").err


def test_an_import_warns_too(cli, tmp_path):
    (tmp_path / "a.sg").write_text("main := e^(i pi/4 2) * ~1")
    (tmp_path / "b.pq").write_text('import "a.sg" as a\ndef main = a.main')
    assert "`a/b c` means" in cli("sim", tmp_path / "b.pq").err


@pytest.mark.parametrize(
    ("term", "warned"),
    [
        ("let op = pick ~+ in (op ~0, op ~0)", True),
        ("(λop . op (op ~0)) (if had ~0 then toggle else keep)", True),
        ("let op = if ~+ then (λa b . (a, b)) else (λa b . (b, a)) in (op ~0 ~1, op ~0 ~1)", True),
        ("let c = ~+ in let op = if c then toggle else keep in (op ~0, op ~0)", False),
        ("let op x = if ~+ then toggle x else keep x in (op ~0, op ~0)", False),
        ("let op = if ~+ then toggle else keep in op ~0", False),
        ("let op = if ~+ then toggle else keep in if ~+ then op ~0 else op ~1", False),
        ("let op = if ~1 then toggle else keep in (op ~0, op ~0)", False),
    ],
)
def test_only_a_choice_that_is_made_twice_is_warned_of(term, warned):
    assert bool(protoq.loads(f"{FUNCTIONS}main := {term}", "sg").check().warnings) is warned
