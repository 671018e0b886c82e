"""Stim files, against Stim's own tableaux and samples."""

import random

import numpy as np
import pytest
import stim

import protoq
from protoq.diagnostics import Source
from protoq.formats.stim_reader import read_stim
from tests.circuit.oracle import matrix_of

GATES = stim.gate_data()
UNITARIES = [name for name, gate in GATES.items() if gate.is_unitary and not gate.takes_pauli_targets]


def circuit_of(text):
    return protoq.loads(text, "stim").circuit()


def targets(name, qubits):
    return " ".join(map(str, qubits[: 1 + GATES[name].is_two_qubit_gate]))


@pytest.mark.parametrize("text", [*[f"{name} {targets(name, [1, 0])}" for name in UNITARIES], "SPP !X0*Y1*Z2"])
def test_every_unitary_gate_up_to_its_phase(text):
    theirs = stim.Circuit(text).to_tableau().to_unitary_matrix(endian="big")
    assert abs(np.vdot(matrix_of(read_stim(Source.of(text))), theirs)) == pytest.approx(len(theirs), abs=1e-4)


def random_lines(rng, depth):
    for _ in range(rng.randint(1, 4)):
        a, b, c = rng.sample(range(3), 3)
        name, back = rng.choice(UNITARIES), f"rec[-{rng.randint(1, 2)}]"
        yield f"{name} {targets(name, [a, b])}"
        yield rng.choice([
            f"{rng.choice(['M', 'MX', 'MY', 'MR', 'MRX', 'MRY'])} {rng.choice(['', '!'])}{a}",
            f"R{rng.choice('XYZ')} {a}",
            f"MPP X{a}*!Y{b}*Z{c}", f"MYY {a} !{b}", f"C{rng.choice('XYZ')} {back} {a}", f"XCZ {a} {back}", "MPAD 1",
        ])  # fmt: skip
    if depth:
        yield from ["REPEAT 2 {", *list(random_lines(rng, 0))[:4], "}", f"CX rec[-2] {a}"]


@pytest.mark.parametrize("seed", range(30))
def test_the_record_has_stims_distribution(seed):
    text = "\n".join(["MPAD 0 1", *random_lines(random.Random(seed), 1), "M 0 1 2"])
    samples = stim.Circuit(text).compile_sampler(seed=1).sample(20_000)
    possible = {"".join(map(str, row)) for row in np.unique(samples.astype(int), axis=0)}
    assert circuit_of(text).simulate().probabilities == pytest.approx(dict.fromkeys(possible, 1 / len(possible)))


def test_a_repetition_stays_one():
    circuit = circuit_of("REPEAT 1000000000000 {\nH 0\nREPEAT 1000 {\nCX 0 1\n}\n}\nM 0")
    assert circuit.count().gates == {"H": 10**12, "CNOT": 10**15, "meas": 1, "discard": 1}
    assert "REPEAT 1000000000000" in circuit.export("stim")


def test_passes_that_measure_share_their_body_and_see_the_pass_before():
    text = "X 0\nM 0\nREPEAT 300 {\nCX rec[-1] 1\nM 1\nX 1\n}"
    (expected,) = stim.Circuit(text).compile_sampler().sample(1).astype(int)
    assert circuit_of(text).simulate().probabilities == {"".join(map(str, expected)): 1}
    assert len(read_stim(Source.of(text)).actions) < 30
    with pytest.raises(protoq.LimitError):
        circuit_of("REPEAT 1000000000000 {\nM 0\n}")


def test_noise_is_left_out_with_a_warning_and_annotations_without():
    noisy = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=20, after_reset_flip_probability=0.1
    )
    with pytest.warns(protoq.ProtoqWarning, match="`X_ERROR`"):
        counts = circuit_of(f"{noisy}").simulate(shots=5, seed=1).counts
    records = np.array([[bit == "1" for bit in record] for record in counts])
    assert not noisy.compile_m2d_converter().convert(measurements=records, append_observables=True).any()
    with pytest.warns(protoq.ProtoqWarning, match=":2:1"):
        assert circuit_of("X 0\nM(0.2) 0\nHERALDED_ERASE(0.5) 0").simulate().probabilities == {"10": 1}


@pytest.mark.filterwarnings("error")
def test_sweep_bits_are_inputs():
    assert circuit_of("TICK\nCX sweep[1] 0\nM 0\nDETECTOR rec[-1]").simulate("001").probabilities == {"1": 1}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("HH 0", "no gate `HH`"),
        ("CX 0 0", "same target"),
        ("CX rec[-2] 0", "looks back"),
        ("CX 0 rec[-1]", "cannot change a bit"),
        ("MPP X0*Z0", "ermitian"),
        ("H[tag 0", "tag"),
        ("H 99999999999", "too large"),
    ],
)
def test_faults_are_named_at_their_line(line, words):
    with pytest.raises(protoq.ProtoqError) as caught:
        circuit_of(f"M 0 # größer {{\nREPEAT 2 {{\nH 0\n{line}\nH 0\n}}\nM 0")
    assert (words in caught.value.message, caught.value.line) == (True, 4), caught.value


def test_an_empty_file_and_braces():
    with pytest.raises(protoq.ProtoqError, match="empty"):
        circuit_of("\n")
    with pytest.raises(protoq.ProtoqError, match=r"(?s)never closed.*:2:1"):
        circuit_of("H 0\nREPEAT 2 {\nH 0\n")
    with pytest.raises(protoq.LimitError):
        circuit_of("REPEAT 2 {\n" * 100_000)
