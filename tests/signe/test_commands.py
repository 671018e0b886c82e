"""Signe from the command line, from Python, from an editor and from a `.pq` file."""

import json

import numpy as np
import pytest

import protoq
from protoq.circuit.shapes import show_shape
from protoq.diagnostics import Source
from protoq.signe.module import load_module


def test_compile_as_json(cli, examples):
    result = cli("compile", examples / "gates.sg", "-e", "λx . (x, had x)", "--json")
    assert json.loads(result.out) == {"inputs": 1, "outputs": 2, "heap": 1, "garbage": 0, "strict": True}


@pytest.mark.parametrize(
    ("term", "kind"),
    [("had", "strict"), ("main", "strict and executable"), ("if ~+ then ~0 else ~1", "executable")],
)
def test_compile_says_what_kind_of_morphism_it_is_and_draws_it(cli, examples, term, kind):
    result = cli("compile", examples / "gates.sg", "-e", term)
    assert f"kind     {kind}\n" in result.out
    assert "┤H├" in result.out


def test_the_circuit_commands_take_signe(cli, examples):
    assert json.loads(cli("count", examples / "gates.sg", "-e", "guarded flip", "--json").out)["gates"] == {"CNOT": 1}
    assert json.loads(cli("sim", examples / "deutsch.sg", "--json").out)["probabilities"] == pytest.approx({"0011": 1})
    assert "ccx" in cli("export", examples / "toffoli.sg", "--to", "qasm3").out
    assert cli("type", examples / "gates.sg", "-e", "cnot ~+").out == "qubit -> qubit * qubit\n"


def test_the_simulator_sees_the_phase(standard):
    assert np.allclose(standard.eval("λq . i * flip q").to_qobj().full(), [[0, 1j], [1j, 0]])


def test_each_example_checks_without_a_warning(cli, examples):
    result = cli("check", *sorted(examples.glob("*.sg")))
    assert (result.status, result.err) == (0, "")


def test_imported_gates_have_their_stabilizer_types(cli, examples):
    result = cli("check", examples / "proofs.pq", "--json")
    assert [check["verdict"] for check in json.loads(result.out)["checks"]] == ["proved"] * 5


def test_check_warns_of_a_function_that_needs_known_arguments(standard):
    titles = [warning.splitlines()[0] for warning in standard.check().warnings]
    assert [title.split(": ")[:2] for title in titles] == [
        ["warning", "`choose` needs known arguments"],
        ["warning", "`mix` needs known arguments"],
    ]


@pytest.mark.parametrize("name", ["state", "main q"])
def test_check_refuses_a_state_or_main_that_does_not_compile(name):
    program = protoq.loads(f"{name} := ~0 + ~0", "sg")
    with pytest.raises(protoq.ProtoqError, match="not orthogonal"):
        program.check()


def test_a_polymorphic_term_gets_an_annotation_that_works(standard):
    with pytest.raises(protoq.ProtoqError, match="`first` is polymorphic") as caught:
        standard.circuit("first")
    assert standard.compile(caught.value.diagnostic.help.split("`")[1]).garbage == 1


def test_a_higher_order_term_is_told_what_to_apply_it_to(standard):
    with pytest.raises(protoq.ProtoqError, match=r"(?s)higher-order.*apply it to an argument of type `a -> a`"):
        standard.circuit("guarded")


def test_a_missing_main_and_a_bad_argument_are_explained(standard):
    with pytest.raises(protoq.ProtoqError, match="does not define `main`"):
        standard.circuit()
    with pytest.raises(protoq.ProtoqError, match="as a string"):
        standard.circuit(3)


def test_exports_are_the_first_order_monomorphic_definitions(standard_text):
    exports = load_module(Source.of(standard_text + "broken q := if° q then ~0 else ~0")).exports()
    assert not {"guarded", "first", "twice"} & set(exports)
    shapes = {name: (show_shape(e.input_shape), show_shape(e.output_shape)) for name, e in exports.items()}
    assert shapes["fredkin"] == ("Qubit * Qubit * Qubit", "Qubit * Qubit * Qubit")
    assert shapes["epr"] == ("Unit", "Qubit * Qubit")
    assert (exports["had"].span.text, exports["had"].comment) == ("had", "The Hadamard gate.")
    assert [action.name for action in exports["had"].build().actions] == ["H"]
    with pytest.raises(protoq.ProtoqError, match="not orthogonal"):
        exports["broken"].build()


def test_the_outline_has_definitions_and_local_names():
    outline = protoq.loads("-- Pairs up.\npair x : qubit -> qubit * unit := let u = () in (x, u)", "sg")._outline()
    assert [(s.name, s.signature, s.comment) for s in outline.symbols] == [
        ("pair", "qubit -> qubit * unit", "Pairs up.")
    ]
    mentions = sorted((span.text, symbol.signature) for span, symbol in outline.mentions)
    assert mentions == [("u", "unit")] * 2 + [("x", "qubit")] * 2
