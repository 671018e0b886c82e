"""OpenQASM files mean what Qiskit takes them to mean, and what the language says where Qiskit cannot read them."""

from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3

import protoq
from protoq.circuit.counting import tally
from protoq.circuit.shapes import show_shape
from protoq.diagnostics import Source
from protoq.formats.qasm_in.reader import read_qasm
from protoq.formats.registers.names import STANDARD_GATES
from protoq.formats.registers.unitaries import STANDARD
from protoq.text.files import read_source
from tests.circuit.oracle import matrix_of, operator
from tests.formats.oracle import assert_same, outcomes, qiskit_outcomes

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
LEGACY = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
pytestmark = pytest.mark.filterwarnings("ignore:.*annotated.*:DeprecationWarning", "ignore::protoq.ProtoqWarning")


def read(text):
    return read_qasm(Source.of(text))


def application(name, angles, width):
    arguments = f"({', '.join(['1', '-0.4', '2.2', '0.9'][:angles])})" if angles else ""
    return f"{name}{arguments} {', '.join(f'q[{index}]' for index in reversed(range(width)))};"


@pytest.mark.parametrize("gate", [gate for gate in LEGACY if gate.name != "delay"], ids=lambda gate: gate.name)
def test_every_legacy_gate_has_qiskits_matrix(gate):
    text = f"{TWO}qreg q[{gate.num_qubits}];{application(gate.name, gate.num_params, gate.num_qubits)}"
    assert np.allclose(matrix_of(read(text)), operator(qasm2.loads(text, custom_instructions=LEGACY)))


@pytest.mark.parametrize("name", ["U", *sorted(STANDARD_GATES)])
def test_every_standard_gate_has_qiskits_matrix(name):
    angles, width, _ = STANDARD[name]
    plain, guarded = application(name, angles, width), application(name, angles, width + 1)
    text = f"{THREE}qubit[{width + 1}] q; {plain} h q; inv @ {plain} h q;"
    text += f"negctrl @ {guarded}" * (name != "cu")
    assert np.allclose(matrix_of(read(text)), operator(qasm3.loads(text)))


@pytest.mark.parametrize(
    "body",
    [
        "gate g(t) a, b { ctrl @ rx(t / 2) a, b; gphase(t); } g(0.3) q[0], q[2]; ctrl @ inv @ g(1) q[2], q[1], q[0];",
        "gphase(0.4); ctrl @ gphase(0.3) q[1]; negctrl(2) @ gphase(1.1) q[0], q[2];",
        "pow(0.5) @ x q[0]; pow(0.25) @ z q[1]; pow(-3) @ t q[2]; pow(0.3) @ h q[0]; pow(0.5) @ swap q[0], q[1];",
        "pow(0.3) @ x q[0]; pow(0.7) @ cz q[1], q[2]; pow(0) @ h q[0]; pow(1.5) @ ry(1) q[1]; pow(0.5) @ y q[2];",
        "let r = q[{2, 0}] ++ q[1:1]; h r[0:1]; cx r[0], r[-1]; barrier q; rz(1 / 2) q; rz(τ / 3) q[2:-1:1];",
    ],
)
def test_modifiers_and_registers_agree_with_qiskit(body):
    text = f"{THREE}qubit[3] q; {body}"
    assert np.allclose(matrix_of(read(text)), operator(qasm3.loads(text)))


def test_loops_constants_and_subroutines_are_run():
    text = """
        const int n = 3; qubit[n] q; uint[3] pattern = 5; float turn = 0;
        def step(qubit a, qubit b, float t) { cp(t) a, b; }
        for int i in [0:n - 1] {
            if (bool(pattern[i])) x q[i]; else h q[i];
            for uint j in [i + 1:n - 1] step(q[j], q[i], pi / 2 ** (j - i));
        }
        for int i in [1:4] { turn += sqrt(0.25); }
        for float t in {0.1, turn} { ry(t) q[0]; }
    """
    expected = QuantumCircuit(3)
    for i in range(3):
        (expected.h if i == 1 else expected.x)(i)
        for j in range(i + 1, 3):
            expected.cp(np.pi / 2 ** (j - i), j, i)
    expected.ry(2.1, 0)
    assert np.allclose(matrix_of(read(THREE + text)), operator(expected))


@pytest.mark.parametrize(
    "text",
    [
        TWO + "qreg a[2]; creg c[2]; qreg b[1]; creg d[2]; h a; measure a -> c; if (c==2) x b; if (c==0) h b;"
        "measure b[0] -> d[1];",
        TWO + "qreg q[2]; creg c[1]; h q; measure q[0] -> c[0]; ry(1) q[0]; measure q[0] -> c[0]; if (c==7) x q;",
        TWO + "qreg q[2]; creg c[2]; h q[0]; ry(1) q[1]; measure q[0] -> c[0]; if (c==1) measure q[1] -> c[1];"
        "if (c==3) reset q[0]; if (c==0) measure q[1] -> c[0]; measure q[0] -> c[1];",
        TWO + "gate g(t) a, b { ry(t) a; cx a, b; } qreg q[2]; creg c[2]; h q[0]; measure q[0] -> c[0];"
        "if (c==0) g(1) q[1], q[0]; measure q -> c;",
        THREE + "qubit[2] q; bit[2] c; bit d; h q; c = measure q; if (c == 1) { ry(1) q[0]; c[0] = measure q[0]; }"
        "else { if (!c[1]) h q[1]; else reset q[1]; } d = measure q[1];",
        THREE + "qubit q; bit c; for int i in [1:3] { ry(1) q; c = measure q; if (c) { h q; } }",
    ],
)
def test_measuring_files_have_qiskits_distribution(text):
    theirs = (qasm2 if text.startswith(TWO) else qasm3).loads(text)
    assert_same(outcomes(read(text)), qiskit_outcomes(theirs, theirs.clbits))


@pytest.mark.parametrize(
    ("condition", "truth"),
    [
        ("c[0] == 1 && c[2] != 1", lambda n: n & 5 == 1),
        ("c[0] || !c[1]", lambda n: n & 1 or not n & 2),
        ("c[0] ^ c[1] ^ c[2]", lambda n: n.bit_count() % 2),
        ("c != 3", lambda n: n != 3),
        ('c == "110"', lambda n: n == 6),
        ("uint[3](c) > 4", lambda n: n > 4),
        ("2 >= c", lambda n: n <= 2),
        ("c < -1", lambda n: False),
        ("int[3](c) == -1", lambda n: n == 7),
        ("int[3](c) == 7", lambda n: False),
        ("int[3](c) < 1", lambda n: n == 0 or n > 3),
        ("int[8](int[3](c)) == -2", lambda n: n == 6),
        ("int[2](c[0:1]) >= uint[1](c[2])", lambda n: (n & 1) - (n & 2) >= n >> 2),
        ("(int[3](c) >> 1) == -1", lambda n: n >= 6),
        ("(c >> 1) == 1", lambda n: n >> 1 == 1),
        ("(~c & 5) == 4", lambda n: ~n & 5 == 4),
        ("both(c[0:1])", lambda n: n & 3 == 3),
    ],
)
def test_conditions_on_bits(condition, truth):
    text = "def both(bit[2] b) -> bit { return b[0] & b[1]; } qubit[3] q; bit[3] c; bit d; h q; c = measure q;"
    expected = Counter({f"{n:03b}"[::-1] + str(int(bool(truth(n)))): 1 / 8 for n in range(8)})
    assert_same(outcomes(read(f"{THREE}{text} if ({condition}) d = 1;")), expected)


@pytest.mark.parametrize(
    ("statements", "truth"),
    [
        ("int v; v = c; switch (v) { case 1, 6 { d = 1; } default { } }", lambda n: n in (1, 6)),
        ("int v = c; if (c[0]) v = 100; d = v > 5;", lambda n: n & 1 or n > 5),
        ("int v = -3; if (c[1]) { if (c[0]) v = 2; } else { d = v == -3; } d ^= v > 0;", lambda n: n & 3 != 2),
        ("uint[2] v; v = c; d = v == 2;", lambda n: n & 3 == 2),
        ("bool v = true; if (c[2]) v = c[0]; d = v;", lambda n: n < 4 or n & 1),
        ("bool v; v = measure q[1]; d = v;", lambda n: n & 2),
        ("for int i in [1:3] { bool v; if (c[0]) v = !v; d ^= v; }", lambda n: n & 1),
        ("bool v; for int i in [1:4] { d ^= v; if (c[0]) v = true; }", lambda n: n & 1),
        ("qubit[0] none; bit[0] nothing; h none; nothing = measure none;", lambda n: False),
    ],
)
def test_variables_may_depend_on_bits(statements, truth):
    expected = Counter({f"{n:03b}"[::-1] + str(int(bool(truth(n)))): 1 / 8 for n in range(8)})
    assert_same(outcomes(read(f"{THREE}qubit[3] q; bit[3] c; bit d; h q; c = measure q; {statements}")), expected)


@pytest.mark.parametrize("gate", ["U(0.3, 0.7, 1.9)", "u3(7, -9, 11)", "u2(0.7, 1.9)"])
def test_euler_gates_keep_qiskits_phase_in_and_out_under_controls(gate):
    text = f"{THREE}qubit[2] q; {gate} q[0]; ctrl @ {gate} q[1], q[0]; negctrl @ inv @ {gate} q[0], q[1];"
    expected, circuit = operator(qasm3.loads(text)), protoq.loads(text, "qasm").circuit()
    assert np.allclose(operator(qasm3.loads(circuit.to_qasm())), expected)
    assert np.allclose(operator(qasm2.loads(circuit.to_qasm(2))), expected)


def test_assignment_switch_and_results_of_subroutines():
    text = """
        def flip(qubit a) -> bit { bit r; reset a; h a; r = measure a; return r; }
        qubit q; bit[2] c = "01"; bit[2] d;
        c[1] = flip(q);
        switch (uint(c)) { case 1, 2 { d = c[{1, 0}]; } default { d = ~d; d[1] ^= c[1]; } }
    """
    assert_same(outcomes(read(THREE + text)), Counter({"1001": 0.5, "1110": 0.5}))


def test_shapes_and_counts_are_as_written():
    unitary = read(
        TWO + "qreg a[2]; creg c[2]; qreg b[2]; cswap a[0], a[1], b[0]; cu1(1) a, b; c3x a[0], a[1], b[0], b[1];"
    )
    assert show_shape(unitary.output_shape) == "Qubit^4"
    assert tally(unitary).gates == {"CSWAP": 1, "CP": 2, "CCCX": 1}
    bell = read(TWO + "qreg q[2]; creg c[2]; h q[0]; barrier q; cx q[0], q[1]; measure q -> c;")
    assert show_shape(bell.output_shape) == "Bit^2"
    assert tally(bell).gates == {"H": 1, "CNOT": 1, "meas": 2}


@pytest.mark.parametrize("header", [TWO, THREE])
def test_custom_gates_are_shared(header):
    doubling = "".join(f"gate g{k + 1}(t) a {{ g{k}(t) a; g{k}(t) a; }}" for k in range(60))
    circuit = read(f"{header}gate g0(t) a {{ rx(t) a; }} {doubling} qreg q[1]; g60(0.5) q[0];")
    assert tally(circuit).gates == {"RX": 2**60}


def test_an_empty_file_is_not_taken_for_a_circuit():
    with pytest.raises(protoq.ProtoqError, match="no OpenQASM"):
        read("// nothing yet\n")


def test_a_files_own_names_win_over_the_legacy_gates():
    circuit = read(TWO + "gate swap a { h a; } opaque magic(t) a; qreg p[1]; swap p[0]; magic(2) p[0];")
    assert tally(circuit).gates == {"H": 1, "magic": 1}


@pytest.mark.parametrize("header", [TWO, THREE])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_includes_and_look_alikes_in_any_encoding(tmp_path, header, encoding):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "turn.inc").write_text("// größer\ngate turn a { rx(−π) a; }", encoding=encoding)
    text = header + "include “lib/turn.inc”; qreg\u00a0q[1]; creg c[1]; /* ☺ */\nturn q[0]; measure q → c;\n"
    (tmp_path / "main.qasm").write_text(text, encoding=encoding, newline="\r\n")
    assert_same(outcomes(read_qasm(read_source(tmp_path / "main.qasm"))), Counter({"1": 1}))
    (tmp_path / "lib" / "turn.inc").write_text("\n\ngate turn a { oops a; }", encoding=encoding, newline="\r\n")
    with pytest.raises(protoq.ProtoqError) as caught:
        read_qasm(read_source(tmp_path / "main.qasm"))
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(tmp_path / "lib" / "turn.inc"), 3, 15)


@pytest.mark.parametrize(
    ("header", "body", "words"),
    [
        (TWO, "qreg q[99999999999999999999999];", "memory"),
        (TWO, "qreg q[1]; x q[99999999999999999999999];", "too large"),
        (TWO, "OPENQASM 2.99999999999999999999999;", "too large"),
        (TWO, "qreg q[1]; x q[1];", "out-of-range"),
        (TWO, "qreg q[1]; u3 q;", "given none"),
        (TWO, "qreg q[1]; creg c[1]; if (c == 1) U q;", "given none"),
        (TWO, "gate g a { rz a; }", "given none"),
        (TWO, "opaque o(t) a; qreg q[1]; o q;", "given none"),
        (TWO, "qreg q[1]; rx(1/0) q;", "zero"),
        (TWO, "gate g(t) a { rx(1/t) a; } qreg q[1]; g(0) q;", "zero"),
        (TWO, "qreg q[1]; rx(1e999) q;", "not finite"),
        (TWO, "qreg q[1]; rx(" + "(" * 5000 + "1" + ")" * 5000 + ") q;", "deep"),
        (TWO, "qreg q[1]; х q;", "CYRILLIC"),
        (TWO, "qreg q[1]; x\u200b q;", "ZERO WIDTH"),
        (TWO, 'include "missing.inc";', "no file"),
        (TWO, "opaque o a; qreg q[1]; creg c[1]; measure q -> c; if (c==1) o q;", "opaque"),
        (TWO, "qreg q[1]; /* open", "never closed"),
        (THREE, "qubit q; bit c; while (c) { x q; }", "`while`"),
        (THREE, "input float theta;", "`theta`"),
        (THREE, "qubit q; x q", "middle of a statement"),
        (THREE, "qubit q; x q; `", "unexpected"),
        (THREE, "qubit[2] q; cx q[0], q[0];", "same qubit"),
        (THREE, "qubit[2] q; x q[2];", "out of range"),
        (THREE, "qubit[10 ** 20] q;", "memory"),
        (THREE, "qubit q; rx(9 ** 9 ** 9 ** 9) q;", "too large"),
        (THREE, "qubit q; rx(sqrt(-1)) q;", "no value"),
        (THREE, "qubit q; for int i in [0:10 ** 15] rx(i) q;", "written out"),
        (THREE, "qubit q; bit c = measure q; float t = 0; if (c) t = 1;", "depend on bits"),
        (THREE, "qubit q; bit c = measure q; int n = 0; if (c) n = 1; rx(n) q;", "depends on bits"),
        (THREE, "qubit q; bit c; c = read q;", "`read`"),
        (THREE, "qubit q; bit c = measure q; array[float, 1] a = {c};", "depends on bits"),
        (THREE, "qubit q; bit c = read q;", "`read`"),
        (THREE, "qubit q; def f(qubit a) { f(a); } f(q);", "itself"),
        (THREE, "gate g a { measure a; }", "measure"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named_at_their_line(header, body, words, capfd):
    with pytest.raises(protoq.ProtoqError) as caught:
        read(f"{header}\n{body}\n")
    assert words in caught.value.message
    assert caught.value.line == 4
    assert capfd.readouterr() == ("", "")
