import pytest
from qiskit.circuit import Measure
from qiskit.circuit.library import ECRGate, SXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties as Figures
from qiskit.transpiler import QubitProperties, Target

import protoq
from protoq.pulse.chip_files import load_chip
from tests.pulse.circuits import ghz


def test_a_target_becomes_a_chip_and_the_changes_are_told(tmp_path):
    coherence = [QubitProperties(t1=1e-4, t2=t2, frequency=4.9e9) for t2 in (5e-5, 3e-4, None)]
    target = Target(num_qubits=3, dt=2.5e-10, qubit_properties=coherence)
    target.add_instruction(SXGate(), {(qubit,): Figures(35.56e-9, 2e-4) for qubit in range(3)})
    target.add_instruction(Measure(), {(0,): Figures(1.2e-6, 0.02), (1,): None, (2,): Figures(1.2e-6, 0.5)})
    pairs = {(1, 0): Figures(660e-9, 0.007), (0, 1): Figures(700e-9, 0.009), (1, 2): Figures(660e-9, 1.0)}
    target.add_instruction(ECRGate(), pairs)
    chip = load_chip(path := protoq.chip_from_qiskit(target, tmp_path / "device.toml"))
    first, second, third = chip.transmons.values()
    assert (first.name, first.frequency_ghz, first.t1_ns, chip.dt_ns) == ("q0", 4.9, 100_000, 0.25)
    assert (first.t2_ns, second.t2_ns, third.t2_ns) == (50_000, 200_000, None)
    assert (first.durations_ns["SX"], first.durations_ns["meas"], first.gate_errors) == (36, 1200, {"SX": 2e-4})
    assert (first.readout_error, second.readout_error) == ((0.02, 0.02), None)
    assert [(each.qubits, each.duration_ns, each.gate_error) for each in chip.couplers] == [(("q0", "q1"), 660, 0.007)]
    comment = " ".join(line for line in path.read_text().splitlines() if line.startswith("#"))
    assert all(words in comment for words in ("rounded", "twice T1: q1", "ECR is taken as a CZ", "left out: q1-q2"))


def test_a_backend_is_taken_and_nothing_else(tmp_path):
    path = protoq.chip_from_qiskit(GenericBackendV2(4, seed=1), tmp_path / "generic.toml")
    assert 0.9 < ghz(3).schedule(path).estimated_fidelity < 1
    with pytest.raises(protoq.ProtoqError, match="backend or `Target`"):
        protoq.chip_from_qiskit("torino", tmp_path / "none.toml")


def test_a_chip_that_was_used_can_be_written_afresh_unless_it_is_the_users_own(tmp_path):
    path = tmp_path / "today.toml"
    for width in (2, 3):
        assert len(load_chip(protoq.chip_from_qiskit(GenericBackendV2(width, seed=1), path)).transmons) == width
    path.write_text("[[qubits]]\n")
    with pytest.raises(protoq.ProtoqError, match="will not overwrite"):
        protoq.chip_from_qiskit(GenericBackendV2(2, seed=1), path)
