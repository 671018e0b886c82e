"""`protoq equal`."""

import json
from pathlib import Path

import pytest

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toffoli.qasm").write_text(HEADER + "qreg a[2]; qreg b[1]; ccx a[0], a[1], b[0];")
    (tmp_path / "near.qasm").write_text(HEADER + "qreg q[3]; ccx q[0], q[1], q[2]; rz(0.001) q[0];")
    (tmp_path / "nothing.qasm").write_text(HEADER + "qreg q[3];")
    (tmp_path / "toffoli.pq").write_text("def main = decompose (box CCX)\ndef nothing = box[Qubit * Qubit^2] id")


@pytest.mark.parametrize(
    ("words", "status", "answer"),
    [
        ("toffoli.qasm toffoli.pq", 0, {"verdict": "proved"}),
        ("nothing.qasm toffoli.pq --right nothing", 0, {"verdict": "proved"}),
        ("toffoli.pq toffoli.pq --left CCX", 0, {"verdict": "proved"}),
        ("toffoli.qasm nothing.qasm", 1, {"verdict": "refuted", "witness": ["110"]}),
        ("toffoli.pq near.qasm", 1, {"verdict": "refuted", "witness": ["000", "100"]}),
        ("toffoli.pq near.qasm --within 1e-3", 0, {"verdict": "proved"}),
        ("toffoli.pq near.qasm --within 1e-4", 1, {"verdict": "refuted", "witness": ["000", "100"]}),
    ],
)
def test_verdicts(cli, files, words, status, answer):
    result = cli("equal", *words.split(), "--json")
    assert (result.status, json.loads(result.out)) == (status, answer)


def test_undecided(cli, files):
    sides = [f"repeat (10^9 + {extra}) (box[Qubit^12] (\\qs -> map T (map H qs)))" for extra in (0, 1)]
    result = cli("equal", "toffoli.pq", "toffoli.pq", "--left", sides[0], "--right", sides[1], "--json")
    assert (result.status, json.loads(result.out)) == (3, {"verdict": "undecided"})


def test_faults(cli, files):
    result = cli("equal", "toffoli.qasm", "toffoli.pq", "--right", "meas")
    assert result.status == 1
    assert "the left takes 3 Qubits, and gives 3 Qubits" in result.err
    assert "the right takes 1 Qubit, and gives 1 Bit" in result.err
    assert cli("equal", "toffoli.qasm", "missing.qasm").status == 1
    Path("empty.pq").touch()
    assert "`--right`" in cli("equal", "toffoli.qasm", "empty.pq").err
    assert cli("equal", "toffoli.qasm").status == 2
    assert cli("equal", "toffoli.qasm", "toffoli.pq", "--within", "nan").status == 2


def test_an_exported_ancilla_is_one_again_where_the_user_says_so(cli, tmp_path):
    header = 'OPENQASM 2.0; include "qelib1.inc";'
    texts = {
        "plain": "qreg q[2]; cz q[0], q[1];",
        "clean": "qreg q[3]; cx q[0], q[2]; cz q[2], q[1]; cx q[0], q[2];",
        "dirty": "qreg q[3]; cx q[0], q[2]; cz q[2], q[1];",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.qasm").write_text(header + text)
    plain, clean, dirty = (tmp_path / f"{name}.qasm" for name in texts)
    assert "--ancillas" in cli("equal", plain, clean).err
    assert cli("equal", plain, clean, "--ancillas").out.startswith("proved")
    assert cli("equal", dirty, plain, "--ancillas").out.startswith("refuted")


@pytest.mark.parametrize(
    ("constant", "gates", "verdict"),
    [("0", "ccx q[0], q[2], q[1];", "proved"), ("0", "cx q[1], q[0]; ccx q[0], q[2], q[1];", "proved"),
     ("1", "cx q[1], q[0]; ccx q[0], q[2], q[1];", "refuted"), ("0", "ccx q[0], q[1], q[2];", "refuted")],
)  # fmt: skip
def test_an_ancilla_of_a_qc_file_is_matched_in_its_place(cli, tmp_path, constant, gates, verdict):
    (narrow := tmp_path / "and.qc").write_text(f".v a t b\n.i a b\n.c {constant}\nBEGIN\ntof a b t\nEND\n")
    (wide := tmp_path / "and.qasm").write_text(f"{HEADER}qreg q[3]; {gates}")
    assert "--ancillas-in-place" in cli("equal", narrow, wide).err
    assert "--ancillas-in-place" in cli("equal", narrow, wide, "--ancillas").err
    for sides in ((narrow, wide), (wide, narrow)):
        assert cli("equal", *sides, "--ancillas-in-place").out.startswith(verdict)
