import pytest

import protoq
from protoq.circuit.counting import tally

SOURCE = """
def fenced (a, b) = let (a, b) = barrier (H a, b) in CNOT (a, X b)
def c = box[Qubit * Qubit] fenced
def plain = box[Qubit * Qubit] (\\(a, b) -> CNOT (H a, X b))
def mixed = box[Qubit * Qubit] (\\(a, b) -> let (m, b) = barrier (meas (H a), b) in (barrier (), m, barrier [meas b]))
"""


@pytest.fixture
def source(tmp_path):
    (tmp_path / "fenced.pq").write_text(SOURCE)
    return tmp_path / "fenced.pq"


def test_a_barrier_is_no_gate_but_makes_its_wires_wait(cli, source):
    for engine in ([], ["--reference"]):
        result = cli("run", source, "-e", "(size c, depth c, duration c, duration plain)", *engine)
        assert result.out.strip() == "(3, 3, 80, 60)"


@pytest.mark.parametrize("wrap", ["c", "invert c", "control c", "when c", "decompose (control c)", "repeat 3 c"])
def test_meta_operations_keep_a_barrier(cli, source, wrap):
    assert cli("draw", source, "-e", wrap).out.count("░") == (6 if "repeat" in wrap else 2)


def test_a_barrier_does_nothing_in_sim_or_check(cli, source):
    source.write_text(SOURCE + "check c ~ plain\ncheck control c ~ control plain\n")
    assert cli("check", source).status == 0
    assert cli("sim", source, "-e", "c").out == cli("sim", source, "-e", "plain").out
    assert cli("sim", source, "-e", "mixed").status == 0


def test_barriers_are_counted_without_opening_repetitions(source):
    circuit = protoq.load(source).eval("repeat (10 ^ 15) c")
    assert tally(circuit._circuit).barriers == 10**15
