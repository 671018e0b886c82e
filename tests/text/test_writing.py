"""No output takes the place of a source, lands under the wrong kind of name, or is lost in silence."""

import os
import pty
import subprocess
import sys

import pytest

import protoq
from tests.conftest import ROOT

FILES = {
    "main.pq": 'import "part.pq"\nimport "old.qasm" as old\ndef main = compose old turn',
    "part.pq": "def turn = box[Qubit^1] (map X)",
    "old.qasm": 'OPENQASM 2.0;\ninclude "qelib1.inc";\ninclude "gates.txt";\nqreg q[1];\nmine q[0];\n',
    "gates.txt": "gate mine a { h a; }\n",
    "chip": 'name = "one"\n[[qubits]]\nname = "q0"\nfrequency_ghz = 5.0\nanharmonicity_ghz = -0.3\n',
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    yield tmp_path
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


def run(*words, **streams):
    command = [sys.executable, "-m", "protoq", *words]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, cwd=ROOT, check=False, **streams)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_a_file_that_was_read_is_not_written(cli, project, name, link):
    if link:
        link(name, name := "alias.pstt")
    status, _, err = cli("schedule", "main.pq", "--chip", "chip", "-o", name)
    assert (status, "this run read it" in err) == (1, True)


def test_python_keeps_its_sources_too(project):
    os.link("part.pq", "picture.svg")
    with pytest.raises(protoq.ProtoqError, match=r"this run read it, as `part\.pq`"):
        protoq.load("main.pq").circuit().save_picture("picture.svg")


def test_a_later_run_may_write_what_an_earlier_one_read(cli, project):
    for words in (["export", "main.pq", "-o", "new.qasm"], ["count", "new.qasm"]) * 2:
        assert cli(*words).status == 0


@pytest.mark.parametrize(
    "words",
    [
        *(f"export -o new.{extension}" for extension in ["png", "SVG", "pq", "sg", "toml", "json", "pstt", "py"]),
        "export --to stim -o new.qasm",
        "export --to qasm2 -o new.stim",
        "schedule -o new.pq",
        "schedule --json -o new.pstt",
        "schedule --to pstt -o new.qasm",
        "schedule --to openpulse -o new.json",
        "export -o link.qasm",
        "draw -o link.qasm.txt",
    ],
)
def test_an_extension_of_another_kind_is_refused(cli, project, words):
    for link in ("link.qasm", "link.qasm.txt"):
        os.symlink("part.pq", link)
    status, _, err = cli(*words.split(), "-e", "X")
    assert (status, "` is for " in err, list(project.glob("new*"))) == (1, True, [])


@pytest.mark.parametrize("name", ["new", "new.txt", "new.out", "new.QASM"])
def test_an_extension_that_says_nothing_else_will_do(cli, project, name):
    assert cli("export", "-e", "X", "-o", name).status == 0
    assert (project / name).read_text().startswith("OPENQASM")


@pytest.mark.parametrize("command", ["export", "draw", "schedule"])
def test_a_dash_is_standard_output(cli, project, command):
    assert cli(command, "-e", "X", "-o", "-") == cli(command, "-e", "X")
    assert not (project / "-").exists()


def test_a_stream_is_added_to_and_not_replaced(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as stream:
        assert run("export", "-e", "X", "-o", "/dev/stdout", stdout=stream).returncode == 0
    assert log.read_text().startswith("before\nOPENQASM")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("words", [["export", "-e", "X"], ["--help"]])
def test_a_full_disk_is_named(words):
    with open("/dev/full", "w") as full:
        result = run(*words, stdout=full, env={**os.environ, "PYTHONUNBUFFERED": ""})
    assert (result.returncode, result.stderr) == (
        1,
        "error: cannot write to standard output: no space left on device\n",
    )


def test_an_escape_sequence_is_spelt_out_on_a_terminal_alone(cli):
    words = "run", "-e", '"a\x1b[2J\x9bb"'
    screen, device = pty.openpty()
    assert run(*words, stdout=device).returncode == 0
    assert os.read(screen, 100) == b"a\\x1b[2J\\x9bb\r\n"
    for descriptor in (screen, device):
        os.close(descriptor)
    assert cli(*words).out == "a\x1b[2J\x9bb\n"
