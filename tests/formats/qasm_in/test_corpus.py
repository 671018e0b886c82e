"""The public OpenQASM files load, count as Qiskit counts them, and give Aer's results."""

import numpy as np
import pytest
from qiskit import qasm2, transpile
from qiskit_aer import AerSimulator

import protoq
from protoq.formats.qasm_in.reader import read_qasm
from protoq.text.files import read_source
from tests.formats.oracle import assert_same, qiskit_outcomes

FAULTY = "vqe_uccsd_n4.qasm"
PLAIN = {"h": "H", "x": "X", "z": "Z", "s": "S", "sdg": "Sdg", "t": "T", "tdg": "Tdg", "cx": "CNOT", "ccx": "CCX"}


@pytest.fixture(scope="module")
def corpus(shared):
    paths = [path for path in sorted(shared.glob("corpus/qasm/*/*.qasm")) if path.name != FAULTY]
    assert len(paths) > 50
    return [
        (
            path,
            protoq.Circuit(read_qasm(read_source(path))),
            qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS),
        )
        for path in paths
    ]


def test_every_file_counts(corpus):
    for path, ours, theirs in corpus:
        counts, written = ours.count(), theirs.count_ops()
        assert counts.inputs == theirs.num_qubits, path
        assert counts.outputs == (theirs.num_clbits if "measure" in written else theirs.num_qubits), path
        if written.keys() <= PLAIN.keys():
            assert counts.gates == {PLAIN[name]: count for name, count in written.items()}, path


def test_the_faulty_file_is_refused_with_its_line(shared):
    with pytest.raises(protoq.ProtoqError) as caught:
        read_qasm(read_source(shared / "corpus/qasm/qasmbench" / FAULTY))
    assert caught.value.line == 225


def final_state(circuit):
    """Aer's state before the final measurements and the bit that each fills, or None if some are not final."""
    unitary = circuit.remove_final_measurements(inplace=False)
    if {"measure", "if_else"} & unitary.count_ops().keys():
        return None
    readouts = {
        circuit.find_bit(item.clbits[0]).index: circuit.find_bit(item.qubits[0]).index
        for item in circuit.data
        if item.name == "measure"
    }
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    unitary = transpile(unitary, basis_gates=["u", "cx", "ccx"], optimization_level=0)
    unitary.save_statevector()
    return simulator.run(unitary, shots=1).result().get_statevector().data, readouts


def listing(circuit):
    return [(item.name, [circuit.find_bit(qubit).index for qubit in item.qubits]) for item in circuit.data]


def test_files_are_gate_for_gate_the_same_or_agree_with_aer(corpus):
    for path, ours, theirs in corpus:
        back = ours.to_qiskit()
        if theirs.count_ops().keys() <= PLAIN.keys():
            assert listing(back) == listing(theirs), path
        elif theirs.num_qubits > 20:
            continue
        elif (expected := final_state(theirs)) is None:
            assert_same(qiskit_outcomes(back), qiskit_outcomes(theirs, theirs.clbits))
        else:
            state, readouts = final_state(back)
            assert np.allclose(state, expected[0]), path
            assert readouts == expected[1], path
