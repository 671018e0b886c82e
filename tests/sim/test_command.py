"""`protoq sim` and the arguments of `Circuit.simulate`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import protoq

BELL = "\\(a, b) -> CNOT (H a, b)"


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("refused/*.pq")), ids=lambda path: path.stem)
def test_refused(refused, path):
    refused(path, "sim")


def test_json_holds_probabilities_or_counts(cli):
    assert cli("sim", "-e", BELL, "--json").out == '{"probabilities": {"00": 0.5, "11": 0.5}, "method": "stim"}\n'
    sampled = json.loads(cli("sim", "-e", BELL, "--input", "-1", "--shots", 9, "--json").out)
    assert sampled == {"counts": {"10": 9}, "method": "stim"}


def test_two_minus_signs_are_an_input(cli):
    printed = cli("sim", "-e", "\\(a, b) -> (H a, H b)", "--input", "--", "--json").out
    assert json.loads(printed)["probabilities"] == {"11": 1}


def test_text_lists_outcomes_and_the_method(cli):
    lines = cli("sim", "-e", "RY (2.0 * pi / 3.0)").out.splitlines()
    assert lines == ["0  0.25  " + "█" * 10, "1  0.75  " + "█" * 30, "method: statevector"]


def test_a_long_listing_is_cut_to_the_likeliest(cli):
    lines = cli("sim", "-e", "box[Qubit^13] (map (RY 2.0))").out.splitlines()
    assert lines[0].startswith("1" * 13)
    assert lines[32] == "and 8,160 other outcomes, which --json lists"


@pytest.mark.parametrize(
    ("expression", "given", "method"),
    [("CCX", "110", "bits"), ("T", "1", "bits"), ("CNOT", "+0", "stim"), ("RX (pi / 2.0)", "0", "stim"),
     ("CCX", "++0", "statevector"), ("RX 0.001", "0", "statevector")],
)  # fmt: skip
def test_the_method_suits_the_circuit(expression, given, method):
    assert protoq.loads("").circuit(expression).simulate(given).method == method


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"input": "0"}, "gives 1 wire, but the circuit takes 2"),
        ({"input": "0x"}, "holds 'x'"),
        ({"input": "+0"}, "input 0 is a `Bit`"),
        ({"input": 10}, "must be a string"),
        ({"input": "0+", "method": "bits"}, "cannot take `[+]`"),
        ({"method": "bits"}, "cannot run `when RX`"),
        ({"method": "stim"}, "not a Clifford gate"),
        ({"method": "state_vector"}, "did you mean `statevector`"),
        ({"shots": 0}, "at least 1"),
        ({"shots": 1.5}, "whole number"),
        ({"shots": 10**30}, "at most"),
        ({"seed": -1}, "at least 0"),
    ],
)
def test_bad_arguments(arguments, complaint):
    with pytest.raises(protoq.ProtoqError, match=complaint):
        protoq.loads("").circuit("when (box (RX 1.0))").simulate(**arguments)


@pytest.mark.parametrize(("name", "start"), [("out.svg", b"<?xml"), ("out.png", b"\x89PNG"), ("out.pdf", b"%PDF")])
def test_a_histogram_is_written_beside_the_result(cli, tmp_path, name, start):
    result = cli("sim", "-e", BELL, "--shots", 10, "-o", tmp_path / name)
    assert result.out.endswith("method: stim\n")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_crowded_histogram_says_what_it_leaves_out(tmp_path):
    protoq.loads("").circuit("box[Qubit^7] (map H)").simulate().plot(tmp_path / "out.svg")
    assert "the 64 likeliest of 128, which hold 50% of the total" in (tmp_path / "out.svg").read_text()


def test_plain_bits_need_no_heavy_library():
    script = "import protoq, sys; protoq.loads('').circuit('X').simulate(); print({'numpy', 'stim'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
