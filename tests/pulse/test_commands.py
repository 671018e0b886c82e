import json
from math import exp
from xml.etree import ElementTree

import openpulse
import pytest

import protoq
from tests.conftest import ROOT
from tests.pulse.circuits import ghz, write_chip

EXAMPLES = ROOT / "examples" / "pulse"
BELL, TRIO, BY_HAND = EXAMPLES / "bell.pq", EXAMPLES / "trio.toml", EXAMPLES / "by_hand.pstt"


@pytest.fixture
def as_json(cli):
    def run(*words):
        result = cli(*words, "--json")
        assert (result.status, result.err) == (0, "")
        return json.loads(result.out)

    return run


def test_the_schedule_of_a_bell_pair(as_json):
    found = as_json("schedule", "-e", "\\(a, b) -> CNOT (H a, b)", "--chip", "line:2")
    assert (found["duration_ns"], found["inputs"], found["outputs"]) == (80, ["q0", "q1"], ["q0", "q1"])
    assert {"gate": "CZ", "qubits": ["q0", "q1"], "start": 20, "duration": 40} in found["timelines"]["q1"]
    assert all(("angle" in gate) == (gate["gate"] == "RZ") for gate in found["timelines"]["q0"])


def test_a_bell_pair_from_source_to_fidelity(as_json, cli):
    found = as_json("pulse", BELL)
    assert 0.99 < found["fidelity"] < 0.9995
    assert 0 < found["leakage"] < 1e-3
    assert found["probabilities"] == pytest.approx({"00": 0.5, "01": 0, "10": 0, "11": 0.5}, abs=0.005)
    assert f"{found['fidelity']:.6f}" in cli("pulse", BELL).out
    sampling = ("pulse", BELL, "-e", "measured", "--shots", 400, "--seed", 1)
    assert as_json(*sampling) == as_json(*sampling)
    assert sum(as_json(*sampling)["counts"].values()) == 400


@pytest.mark.parametrize("state", "01+-")
def test_teleportation(state, as_json):
    teleport = ROOT / "examples" / "teleport.pq"
    assert 0.97 < as_json("pulse", teleport, "--input", state)["fidelity"] < 0.9995
    assert as_json("pulse", teleport, "--input", state, "--noiseless")["fidelity"] > 0.9999


def test_the_coherence_experiments(as_json):
    def chance(outcome, expression, *flags):
        return as_json("pulse", EXAMPLES / "coherence.pq", "-e", expression, *flags)["probabilities"][outcome]

    assert chance("1", "t1 50000") == pytest.approx(exp(-1), abs=1e-3)
    assert chance("0", "ramsey 40000") == pytest.approx((1 + exp(-1)) / 2, abs=1e-3)
    assert chance("0", "crowded ramsey 3300", "--chip", TRIO, "--layout", "left,middle,right") < 0.1
    assert chance("0", "crowded echo 3300", "--chip", TRIO, "--layout", "left,middle,right") > 0.9


def test_a_file_written_by_hand(cli, as_json):
    checked = cli("check", BY_HAND)
    assert checked.status == 0
    assert "layered (l :^-68 left, m :^-68 middle) : left * middle" in checked.out
    found = as_json("schedule", BY_HAND, "-e", "staggered")
    assert [timeline[0]["start"] for timeline in found["timelines"].values()] == [8, 0]
    assert as_json("pulse", BY_HAND, "-e", "staggered", "--input", "+1", "--noiseless")["fidelity"] > 0.9999
    assert "-e graph_state" in cli("pulse", BY_HAND).err
    assert "has no qubit `left`" in cli("schedule", BY_HAND, "-e", "layered", "--chip", "line:2").err


def test_a_refuted_equation_fails_the_check(cli, tmp_path):
    path = tmp_path / "waits.pstt"
    path.write_text(
        'chip "line:1"\nschedule one (a : q0) : q0 = delay(20)[q0](a)\n'
        "schedule two (a : q0) : q0 = delay(10)[q0](delay(10)[q0](a))\nequal one two\n"
    )
    result = cli("check", path)
    assert result.status == 1
    assert "gate 1 on `q0` is `delay(20)[q0]` in `one`, and `delay(10)[q0]` in `two`" in result.out


def test_a_saved_schedule_finds_its_chip_after_a_move(cli, tmp_path):
    project = tmp_path / "project"
    for folder in ("chips -- µ", "out"):
        (project / folder).mkdir(parents=True)
    chip = write_chip(project / "chips -- µ", ["", "durations_ns = { SX = 32 }"], {(0, 1): ""})
    assert cli("schedule", BELL, "--chip", chip, "-o", project / "out" / "bell.pstt") == (0, "", "")
    project.rename(tmp_path / "moved")
    assert protoq.load(tmp_path / "moved" / "out" / "bell.pstt").schedule().duration_ns == 32 + 40 + 20


def test_the_extension_chooses_the_output(cli, tmp_path):
    for name in ("signals.svg", "schedule.json", "pulses.qasm"):
        assert cli("schedule", BELL, "-e", "measured", "-o", tmp_path / name) == (0, "", "")
    assert cli("pulse", BELL, "-o", tmp_path / "populations.png").status == 0
    assert ElementTree.parse(tmp_path / "signals.svg").getroot().tag.endswith("svg")
    assert json.loads((tmp_path / "schedule.json").read_text())["duration_ns"] == 580
    assert openpulse.parse((tmp_path / "pulses.qasm").read_text()).statements
    assert (tmp_path / "populations.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["schedule", BELL, "--chip", "line:1"], 1, "too small"),
        (["schedule", BELL, "--json", "--to", "pstt"], 2, "not both"),
        (["schedule", BY_HAND, "-e", "layered", "--decouple"], 2, "its own timing"),
        (["schedule", "-e", "delay (10 ^ 400)"], 1, "longer than"),
        (["schedule", "-e", "repeat (10 ^ 12) (box X)"], 1, "--max-gates"),
        (["schedule", BELL, "-o", "signals.jpg"], 1, "kind of picture"),
        (["pulse", BELL, "--map", "parallel"], 2, "needs --solver trajectories"),
        (["pulse", BELL, "-o", "plot.txt"], 1, "kind of picture"),
        (["pulse", "-e", "H", "--input", "01"], 1, "takes 1"),
        (["pulse", "-e", "term0 (H (init0 ()))"], 1, "term0"),
        (["pulse", "-e", "box[Qubit^40] (map H)"], 1, "40 transmons"),
    ],
)
def test_refusals(words, status, message, cli):
    result = cli(*words)
    assert (result.status, result.out) == (status, "")
    assert message in result.err


def test_waveforms_come_with_a_warning_of_a_poor_gate(cli, tmp_path):
    # A 2 ns pulse is wider in frequency than the anharmonicity, so it must leak.
    chip = write_chip(tmp_path, ["durations_ns = { X = 2 }"], {})
    result = cli("schedule", "-e", "X", "--chip", chip, "--to", "openpulse")
    assert result.status == 0
    assert result.err.count("warning: `X[q0]` is calibrated only to") == 1
    assert openpulse.parse(result.out).statements
    with pytest.warns(UserWarning, match="calibrated only to"):
        protoq.loads("").circuit("X").schedule(chip).waveforms()


def test_an_opaque_gate_has_no_pulses():
    with pytest.raises(protoq.ProtoqError, match="opaque gate `Mix`") as caught:
        protoq.loads("gate Mix : Qubit -o Qubit\ndef main q = Mix q").circuit().schedule()
    assert caught.value.line == 2


@pytest.mark.parametrize(
    "arguments",
    [{"policy": "soon"}, {"solver": "fast"}, {"shots": 0}, {"shots": 1.5}, {"seed": -1}, {"map": "mpi"}, {"plot": 3}],
)
def test_bad_arguments(arguments):
    with pytest.raises(protoq.ProtoqError):
        ghz(2).pulse(**arguments)
