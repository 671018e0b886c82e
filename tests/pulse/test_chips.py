from pathlib import Path

import pytest

import protoq
from protoq.pulse.chip_files import load_chip
from protoq.pulse.chips import NativeGate

CHIP = """
durations_ns = { CZ = 60, meas = 300 }

[[qubits]]
name = "left"
anharmonicity_ghz = -0.25
t1_ns = 30_000

[[qubits]]
name = "right"
durations_ns = { SX = 32 }

[[couplers]]
qubits = ["left", "right"]
zz_khz = 80
"""


@pytest.mark.parametrize(
    ("name", "pairs"),
    [
        ("line:1", ""),
        ("line:3", "01 12"),
        ("ring:2", "01"),
        ("ring:3", "01 12 20"),
        ("grid:2x3", "01 12 34 45 03 14 25"),
        ("Grid: 2×2", "01 23 02 13"),
    ],
)
def test_built_in_couplers(name, pairs):
    assert {coupler.qubits for coupler in load_chip(name).couplers} == {(f"q{a}", f"q{b}") for a, b in pairs.split()}


@pytest.mark.parametrize(
    "name", ["line:0", "line:-1", "line", "grid:3", "ring:2.5", "", "line:" + "9" * 50, "no.toml", 3]
)
def test_bad_names(name):
    with pytest.raises(protoq.ProtoqError):
        load_chip(name)


@pytest.mark.parametrize(
    "content",
    [
        CHIP.encode(),
        CHIP.replace("\n", "\r\n").encode("utf-8-sig"),
        CHIP.encode("utf-16"),
        f"# T1 is 30 µs{CHIP}".encode("cp1252"),
        CHIP.replace(" = ", "\u00a0= ").replace("-0", "−0").replace('"left"', "“left”").encode(),
    ],
)
def test_a_file_as_people_save_it(content, tmp_path):
    (tmp_path / "chip.toml").write_bytes(content)
    chip = load_chip(tmp_path / "chip.toml")
    gates = [("SX", "left"), ("SX", "right"), ("X", "right"), ("meas", "right"), ("CZ", "right", "left")]
    assert [chip.duration(NativeGate(name, tuple(on))) for name, *on in gates] == [20, 32, 20, 300, 60]
    left = chip.transmons["left"]
    assert (left.anharmonicity_ghz, left.t1_ns, left.t2_ns, chip.couplers[0].zz_khz) == (-0.25, 30_000, None, 80)


def test_a_name_in_a_legacy_encoding_is_not_guessed(tmp_path):
    (tmp_path / "chip.toml").write_bytes('[[qubits]]\nname = "量子"'.encode("cp932"))
    with pytest.raises(protoq.ProtoqError, match="not Unicode"):
        load_chip(tmp_path / "chip.toml")


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("chips").glob("*.toml")), ids=lambda path: path.stem)
def test_refused(path, request, monkeypatch):
    monkeypatch.chdir(path.parent)
    with pytest.raises(protoq.ProtoqError) as caught:
        load_chip(path.name)
    expected = path.with_suffix(".err")
    if request.config.getoption("--refresh"):
        expected.write_text(f"{caught.value}\n", encoding="utf-8")
    assert f"{caught.value}\n" == expected.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        "qubits = 3",
        "qubits = [1]",
        "name = 1\n[[qubits]]",
        "[qubits]\nname = 'a'",
        "durations_ns = 20\n[[qubits]]",
        "[[qubits]]\nt1_ns = nan",
        "[[qubits]]\nt1_ns = true",
        "[[qubits]]\nt1_ns = " + "9" * 5000,
        "[[qubits]]\nfrequency_ghz = inf",
        "[[qubits]]\nanharmonicity_ghz = 0",
        "[[qubits]]\nname = 'let'",
        "[[qubits]]\ndurations_ns = { SX = 0 }",
        "[[qubits]]\ndurations_ns = { SX = inf }",
        "[[qubits]]\ndurations_ns = { RZ = 1 }",
        "[[qubits]]\n[[couplers]]",
        "feedback_ns = -1\n[[qubits]]",
        "dt_ns = 0\n[[qubits]]",
        "[[qubits]]\nreadout_error = [0.1]",
        "[[qubits]]\nreadout_error = 2",
        "[[qubits]]\ngate_error = 0.1",
        "[[qubits]]\ngate_error = { CZ = 0.1 }",
        "[[qubits]]\n[[gates]]",
        *(
            f"[[qubits]]\n[[gates]]\nduration_ns = 9\namplitude_mhz = 1\n"
            f"name = '{name}'\nqubits = {on}\nenvelope = {shape}"
            for name, on, shape in [
                ("X", "['q0']", "'square'"),
                ("P", "['q1']", "'square'"),
                ("P", "['q0', 'q0']", "'square'"),
                ("P", "['q0']", "'round'"),
                ("P", "['q0']", "[1, 2]"),
                ("P", "['q0']", "[[nan, 0]]"),
            ]
        ),
        "a = " + "[" * 5000,
    ],
    ids=lambda text: text[:40],
)
def test_no_bad_file_gets_through(text, tmp_path):
    (tmp_path / "chip.toml").write_text(text)
    with pytest.raises(protoq.ProtoqError):
        load_chip(tmp_path / "chip.toml")
