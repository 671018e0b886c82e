"""The form of each export, what it refuses, and the command."""

import random
from math import pi

import numpy as np
import openqasm3
import pytest
import stim
from qiskit import qasm2, qasm3

import protoq
from protoq.formats.qasm_out.spelling import show_angle
from tests.circuit.oracle import matrix_of
from tests.formats.oracle import on_clean_ancillas

PROGRAM = r"""
gate Oracle : Qubit * Qubit -o Qubit * Qubit
gate H' : Qubit -o Qubit
wire Ion
gate Cool : Ion -o Ion

def entangle = box (\(a, b) -> CNOT (H b, a))
def huge = repeat (10 ^ 13) entangle
def doubled n c = if n == 0 then c else doubled (n - 1) (compose c c)
def chain n c = if n == 0 then c else chain (n - 1) (compose c (box S))
def probe = box (\q -> let (q, b) = measure (H q) in discard_bit b; q)
"""


@pytest.fixture(scope="module")
def circuit():
    return protoq.loads(PROGRAM).circuit


@pytest.mark.parametrize("to", ["qasm3", "qasm2", "stim", "quipper"])
@pytest.mark.parametrize("expression", ["huge", "invert (repeat (10 ^ 30) huge)"])
def test_a_huge_repetition_is_a_small_file(circuit, to, expression):
    assert len(circuit(expression).export(to)) < 30_000


@pytest.mark.parametrize("version", [2, 3])
def test_a_huge_export_reads_back_with_the_same_counts(circuit, version):
    text = circuit("doubled 30 huge").to_qasm(version)
    gates = protoq.loads(text, "qasm").circuit().count().gates
    assert gates["H"] == 2**30 * 10**13


def test_each_tool_reads_a_huge_loop(circuit):
    (loop,) = qasm3.loads(circuit("control huge").to_qasm()).data
    assert len(loop.operation.params[0]) == 10**13
    assert circuit("repeat (10 ^ 12) probe").to_stim().num_measurements == 10**12
    assert isinstance(circuit("repeat (10 ^ 30) entangle").to_stim()[0], stim.CircuitRepeatBlock)


def test_qiskit_reads_a_loop_inside_a_gate(circuit):
    text = circuit("doubled 7 (repeat 5 entangle)").to_qasm()
    assert "\n  for int" in text
    assert qasm3.loads(text).num_qubits == 2


@pytest.mark.parametrize("to", ["qasm3", "qasm2", "stim", "quipper"])
def test_subcircuits_may_nest_deeply(circuit, to):
    text = circuit("chain 2000 (box H)").export(to)
    assert sum(text.count(line) for line in ("\ns q[0];", "\nS 0", 'QGate["S"]')) == 2000


def test_repeating_a_reordering_of_bits_costs_nothing(circuit):
    swapped = circuit(r"repeat (10 ^ 20 + 1) (box[Bit * Bit] (\(a, b) -> (b, a)))").to_qiskit()
    assert (swapped.metadata["input_bits"], swapped.size()) == ([1, 0], 0)


@pytest.mark.parametrize("name", ["x", "q", "out", "for", "gphase", "a0", "i", "θ'", "名前", "ecr", "swap", "qreg"])
def test_users_names_never_collide(name):
    program = protoq.loads(f"def {name} = box (\\(a, b) -> CZ (T a, H b))")
    twice = program.circuit(f"compose (repeat 5 {name}) (invert {name})")
    for loaded in (
        qasm3.loads(twice.to_qasm()),
        qasm2.loads(twice.to_qasm(2), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS),
    ):
        assert np.allclose(on_clean_ancillas(loaded, 2), matrix_of(twice._circuit))


def test_angles_read_back_exactly():
    rng = random.Random(0)
    angles = [0.0, 1e-20, -1e22, 5e-324, pi, -3 * pi / 4, pi / 2**30, pi / 3, pi * (1 + 1e-15)]
    angles += [rng.uniform(-9, 9) for _ in range(20)] + [k * pi / 12 for k in range(-30, 30)]
    body = "".join(f"rz({show_angle(angle)}) q[0];" for angle in angles)
    second = qasm2.loads(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; {body}', strict=True)
    third = qasm3.loads(f'include "stdgates.inc"; qubit[1] q; {body}')
    assert [item.params[0] for item in second.data] == [item.params[0] for item in third.data] == angles
    assert show_angle(-3 * pi / 4) == "-3*pi/4"


def test_wires_are_where_the_header_says(circuit):
    grown = circuit(r"box (\q -> let (q, a) = CNOT (q, init0 ()) in (a, q))")
    assert "// Output qubits, in order: q[1], q[0]" in grown.to_qasm()
    assert grown.to_qiskit().metadata["output_qubits"] == [1, 0]
    assert circuit(r"box[Qubit^3] (\qs -> qs)").to_stim().num_qubits == 3


def test_stims_record_is_the_output_bits_in_order(circuit):
    backwards = circuit("let a = meas (init1 ()) in let b = meas (init0 ()) in (b, bit false, a)")
    assert backwards.to_stim().compile_sampler().sample(1).tolist() == [[False, False, True]]


def test_a_delay_stays_out_of_gate_definitions(circuit):
    text = circuit(r"doubled 1 (box (\q -> delay 30 (H q)))").to_qasm()
    assert sum(isinstance(node, openqasm3.ast.DelayInstruction) for node in openqasm3.parse(text).statements) == 2


def test_opaque_gates_stay_opaque(circuit):
    opaque = circuit(r"box (\(a, b) -> Oracle (H' a, b))")
    assert [item.operation.definition for item in qasm2.loads(opaque.to_qasm(2)).data] == [None, None]
    assert opaque.to_qiskit().count_ops() == {"H'": 1, "Oracle": 1}
    assert 'QGate["Oracle"](0,1)' in opaque.export("quipper")


@pytest.mark.parametrize(
    ("expression", "to", "named"),
    [
        ("box T", "stim", "`T`"),
        ("doubled 60 (box (RZ 0.1))", "stim", "`RZ`"),
        ("control (box H)", "stim", "`CH`"),
        ("when (box H)", "stim", "`when H`"),
        ("when (when (box X))", "stim", "`when X`"),
        ("box bit_and", "stim", "`bit_and`"),
        ("box Oracle", "stim", "`Oracle`"),
        ("box Oracle", "qasm3", "`Oracle`"),
        *[("box Cool", to, "`Cool`") for to in ("qasm3", "qasm2", "stim", "quipper")],
    ],
)
def test_what_a_format_cannot_say_is_named(circuit, expression, to, named):
    with pytest.raises(protoq.ProtoqError, match=named) as caught:
        circuit(expression).export(to)
    assert caught.value.line == 1


@pytest.mark.parametrize(
    ("expression", "convert"),
    [
        ("huge", protoq.Circuit.to_qiskit),
        ("doubled 60 entangle", protoq.Circuit.to_stim),
        ("doubled 60 probe", protoq.Circuit.to_qasm),
        ("repeat (10 ^ 13) probe", lambda circuit: circuit.to_qasm(2)),
    ],
)
def test_too_many_gates_to_write_out_are_refused(circuit, expression, convert):
    with pytest.raises(protoq.LimitError, match="--max-gates"):
        convert(circuit(expression))


def test_bad_arguments_raise_protoq_errors(circuit):
    for call in (lambda c: c.export("quil"), lambda c: c.export(None), lambda c: c.to_qasm(4)):
        with pytest.raises(protoq.ProtoqError):
            call(circuit("entangle"))


def test_the_command(cli, tmp_path):
    assert cli("export", "-e", "box H", "--to", "stim") == (0, "H 0\n", "")
    assert cli("export", "-e", "box H").out.startswith("OPENQASM 3.0;")
    assert cli("export", "-e", "box H", "--to", "quil").status == 2
    file = tmp_path / "out.stim"
    assert cli("export", "-e", "box S", "-o", file) == (0, "", "")
    assert cli("export", "-e", "box T", "-o", file).status == 1
    assert file.read_text() == "S 0\n"


def test_the_command_converts_between_formats(cli, tmp_path):
    (tmp_path / "in.qasm").write_text('include "stdgates.inc"; qubit[2] q; bit[2] c; cy q[1], q[0]; c = measure q;')
    assert cli("export", tmp_path / "in.qasm", "--to", "stim").out == "CY 1 0\nM 0\nM 1\n"
