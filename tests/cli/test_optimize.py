"""`protoq optimize`: its counts, its verdicts, and what it writes."""

import json

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.optimize import optimizer
from protoq.verify import chain
from protoq.verify.findings import Unknown

SOURCE = """OPENQASM 2.0;
include "qelib1.inc";
qreg q[4];
ccx q[0], q[1], q[2];
cx q[2], q[3];
ccx q[0], q[1], q[2];
"""


@pytest.fixture
def source(tmp_path):
    (tmp_path / "source.qasm").write_text(SOURCE)
    return tmp_path / "source.qasm"


def test_the_counts_are_those_of_count(cli, source, tmp_path):
    result = cli("optimize", source, "--json", "-o", tmp_path / "out.qasm")
    found = json.loads(result.out)
    assert (result.status, list(found), found["verdict"]) == (0, ["before", "after", "verdict"], "proved")
    assert (found["before"]["tcount"], found["after"]["tcount"]) == (14, 8)
    assert found["after"] == json.loads(cli("count", tmp_path / "out.qasm", "--json").out)


def test_the_result_alone_goes_to_standard_output(cli, source):
    result = cli("optimize", source, "--minimize-t", "--to", "qasm2", "-o", "-")
    assert Operator(qasm2.loads(result.out)).equiv(Operator(qasm2.loads(SOURCE)))
    assert "proved" in result.err


def test_the_extension_names_the_format(cli, tmp_path):
    assert cli("optimize", "-e", r"box (\q -> T (T q))", "-o", tmp_path / "out.stim").status == 0
    assert np.allclose(protoq.load(tmp_path / "out.stim").circuit().to_qobj().full(), np.diag([1, 1j]))


def test_a_refuted_result_is_not_written(cli, source, tmp_path, monkeypatch):
    def faulty(circuit):
        builder = Builder(circuit.input_shape)
        builder.gate(gates.T, 0)
        return builder.finish(builder.call(circuit, builder.inputs), circuit.output_shape)

    monkeypatch.setattr(optimizer, "optimize", faulty)
    result = cli("optimize", source, "--json", "-o", tmp_path / "out.qasm")
    assert (result.status, json.loads(result.out)["verdict"]) == (1, "refuted")
    assert "not written" in result.err
    assert not (tmp_path / "out.qasm").exists()


def test_an_undecided_result_is_written_with_a_warning(cli, source, tmp_path, monkeypatch):
    monkeypatch.setattr(chain, "faithful", lambda *_: Unknown("ran out of time"))
    result = cli("optimize", source, "-o", tmp_path / "out.qasm")
    assert result.status == 3
    assert "warning" in result.err and "ran out of time" in result.err
    assert protoq.load(tmp_path / "out.qasm").circuit().count().tcount == 8


def test_opaque_gates_are_matched(cli, tmp_path):
    (tmp_path / "leak.pq").write_text("gate Leak : Qubit -o Qubit\ndef main q = T (T (Leak (H (H q))))")
    found = json.loads(cli("optimize", tmp_path / "leak.pq", "--json").out)
    assert (found["after"]["gates"], found["verdict"]) == ({"Leak": 1, "S": 1}, "proved")


def test_refusals_lose_nothing(cli, source, tmp_path):
    assert cli("optimize", source, "-o", source).status == 1
    assert cli("optimize", source, "-o", tmp_path / "out.png").status == 1
    assert cli("optimize", source, "-o", tmp_path / "out.stim").status == 1
    assert cli("optimize", source, "--json", "-o", "-").status == 2
    assert cli("optimize", source, "--to", "qasm2").status == 2
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(source, SOURCE)]
