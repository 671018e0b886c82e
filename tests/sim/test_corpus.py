"""Public OpenQASM files give the distribution that Aer finds, when Qiskit reads them for itself."""

import re

import numpy as np
import pytest
from qiskit import qasm2, transpile
from qiskit_aer import AerSimulator
from scipy.stats import binomtest

import protoq
from tests.conftest import ROOT

SHOTS = 4000
FAULTY = "vqe_uccsd_n4.qasm"


def width(path):
    return sum(map(int, re.findall(r"^\s*qreg\s+\w+\s*\[(\d+)\]", path.read_text(), re.MULTILINE)))


FILES = [
    path
    for path in sorted((ROOT.parent / "shared/corpus/qasm").glob("*/*.qasm"))
    if path.name != FAULTY and width(path) <= 20
]


def final_measurements(circuit):
    """The qubit of each bit and the circuit before them, or None if something depends on a measurement."""
    sources, measured, before = {}, set(), circuit.copy_empty_like()
    for item in circuit.data:
        if item.name == "measure":
            sources[circuit.find_bit(item.clbits[0]).index] = circuit.find_bit(item.qubits[0]).index
            measured.update(item.qubits)
        elif item.name != "barrier":
            if item.clbits or item.name == "reset" or measured.intersection(item.qubits):
                return None
            before.append(item)
    return sources, before


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_file_gives_the_distribution_of_aer(shared, path):
    found = protoq.load(path).circuit().simulate().probabilities
    aer = AerSimulator(method="statevector", seed_simulator=1, shot_branching_enable=True)
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    if set(circuit.count_ops()) - {*aer.operation_names, "barrier"}:
        circuit = transpile(circuit, basis_gates=["u", "cx", "if_else"], optimization_level=0)
    if (split := final_measurements(circuit)) is None:
        counts = aer.run(circuit, shots=SHOTS).result().get_counts()
        counts = {key.replace(" ", "")[::-1]: count for key, count in counts.items()}
        assert counts.keys() <= found.keys()
        assert all(binomtest(counts.get(key, 0), SHOTS, min(value, 1)).pvalue > 1e-6 for key, value in found.items())
        return
    sources, before = split
    before.save_probabilities()
    weights = aer.run(before, shots=1).result().data()["probabilities"]
    read = [sources.get(bit) for bit in range(circuit.num_clbits)] if sources else range(circuit.num_qubits)
    states, outcomes = np.arange(len(weights)), np.zeros(len(weights), int)
    for qubit in read:
        outcomes = outcomes << 1 | (0 if qubit is None else states >> qubit & 1)
    expected = {f"{key:0{len(read)}b}": value for key, value in _totals(outcomes, weights) if value > 1e-20}
    assert max(abs(found.get(key, 0) - expected.get(key, 0)) for key in found.keys() | expected.keys()) < 1e-10


def _totals(outcomes, weights):
    keys, group = np.unique(outcomes, return_inverse=True)
    return zip(keys.tolist(), np.bincount(group, weights).tolist(), strict=True)
