"""Each format works wherever a file is named, and what concerns timing survives a round trip."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3

import protoq
from protoq.circuit.circuit import Barrier
from protoq.cli.repl.session import Session

QUIPPER = 'Inputs: 0:Qbit, 1:Qbit\nQGate["H"](0)\nQGate["not"](1) with controls=[+0]\nOutputs: 0:Qbit, 1:Qbit\n'
BELL = {
    "bell.quipper": QUIPPER,
    "bell_after_heavy": QUIPPER,
    "bell_0.5": QUIPPER,
    "bell.QC": ".v a b\n.i a b\nBEGIN\nH a\ntof a b\nEND\n",
    "bell.stim": "H 0\nCX 0 1\n",
}
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


@pytest.mark.parametrize("name", BELL)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_commands_imports_and_the_repl(cli, tmp_path, name, encoding):
    (path := tmp_path / name).write_text(BELL[name].replace(" ", "\u00a0"), encoding, newline="\r\n")
    assert '{"00": 0.5, "11": 0.5}' in cli("sim", path, "--json").out
    (tmp_path / "use.pq").write_text(f'import "{name}" as c\ncheck c : ZI -> XX\n')
    assert protoq.load(tmp_path / "use.pq").check().ok
    (session := Session("<repl>")).load(str(path))
    assert session.program.circuit().count().gates == {"H": 1, "CNOT": 1}


def timing(circuit):
    return [
        ("barrier" if isinstance(action, Barrier) else action.gate.name, getattr(action, "parameters", ()), wires)
        for action, wires in circuit._circuit.operations
    ]


def test_barriers_and_delays_are_read_and_written_again():
    circuit = protoq.loads(THREE + "qubit[3] q; barrier; delay[20ns] q[0:1]; delay[8dt] q[2];", "qasm").circuit()
    assert timing(circuit) == [
        ("barrier", (), (0, 1, 2)), ("barrier", (), (0, 1)),
        ("delay", (20,), (0,)), ("delay", (20,), (1,)), ("delay", (0, 8), (2,)),
    ]  # fmt: skip
    assert timing(protoq.from_qiskit(qasm3.loads(circuit.to_qasm()))) == timing(circuit)
    assert timing(protoq.from_qiskit(circuit.to_qiskit())) == timing(circuit)
    assert timing(protoq.loads(circuit.export("quipper"), "quipper").circuit()) == timing(circuit)
    assert qasm2.loads(circuit.to_qasm(2)).count_ops()["barrier"] == 2
    assert circuit.export("stim").count("TICK") == 2


def test_a_barrier_holds_a_qubit_that_has_been_measured():
    theirs = QuantumCircuit(2, 2)
    theirs.measure(0, 0)
    theirs.barrier()
    theirs.measure(1, 1)
    circuit = protoq.from_qiskit(theirs)
    assert circuit.count().gates == {"meas": 2}
    assert [(item.name, len(item.qubits)) for item in circuit.to_qiskit()] == [
        (item.name, len(item.qubits)) for item in theirs
    ]


@pytest.mark.parametrize("version", [2, 3])
def test_a_barrier_in_a_subcircuit_under_a_condition(version):
    text = "gate g a { x a; barrier a; x a; } qreg q[2]; creg c[1]; measure q[0] -> c[0]; if (c == 1) g q[1]; g q[1];"
    exported = protoq.loads('OPENQASM 2.0; include "qelib1.inc";' + text, "qasm").circuit().to_qasm(version)
    assert "barrier" in exported
    assert (qasm2 if version == 2 else qasm3).loads(exported).num_qubits == 2


def test_physical_qubits_are_kept():
    circuit = protoq.loads(THREE + "cx $3, $1;", "qasm").circuit()
    assert circuit._circuit.physical == (0, 1, 2, 3)
    assert circuit.to_qasm().endswith("\n\ncx $3, $1;\n")
    assert ("barrier", (), (0, 1, 2)) in timing(protoq.loads(THREE + "x $0; barrier; x $2;", "qasm").circuit())


def test_fresh_ancillas_give_the_depth_that_is_counted(cli):
    phase = r"box (\q -> let (q, a) = CNOT (q, init0 ()) in let (q, a) = CNOT (q, S a) in term0 a; q)"
    expression = f"let c = {phase} in tensor (repeat 2 c) (tensor c c)"
    circuit = protoq.loads("").circuit(expression)
    shared = circuit.to_qiskit()
    fresh = qasm2.loads(cli("export", "-e", expression, "--to", "qasm2", "--fresh-ancillas").out)
    assert (shared.num_qubits, shared.depth()) == (4, 12)
    assert (fresh.num_qubits, fresh.depth(), fresh.count_ops()) == (7, 6, shared.count_ops())
    with pytest.raises(protoq.LimitError):
        protoq.loads("").circuit(f"repeat (10 ^ 12) ({phase})").export("qasm3", fresh_ancillas=True)
