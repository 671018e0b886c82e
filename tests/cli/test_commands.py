import json
import os
import subprocess
import sys

import pytest

import protoq
from protoq.cli.main import COMMANDS
from tests.conftest import ROOT

TELEPORT = ROOT / "examples/teleport.pq"


def process(*words, **options):
    return subprocess.run([sys.executable, "-m", "protoq", *map(str, words)], capture_output=True, **options)


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        ("2 ^ 100", str(2**100)),
        ('"two\\nlines"', "two\nlines"),
        ('(1.5, [true], "a", left (right ()))', '(1.5, [true], "a", left (right ()))'),
        ("(3, init0 (), H)", "(3, <Qubit>, <function>)"),
        ("-1", "-1.0"),
    ],
)
def test_run_prints_values(cli, expression, printed):
    assert cli("run", "-e", expression) == (0, printed + "\n", "")
    assert cli("run", "-e", expression, "--reference") == (0, printed + "\n", "")


def test_count_has_the_specified_keys(cli):
    counts = json.loads(cli("count", "-e", "\\(a, b) -> CNOT (H a, b)", "--json").out)
    assert counts == {
        "inputs": 2, "outputs": 2, "size": 2, "width": 2, "depth": 2, "duration_ns": 60, "exact": True, "tcount": 0,
        "gates": {"H": 1, "CNOT": 1}, "t_decomposed": 0, "rotations": 0, "tdepth": 0, "qubits": 2,
    }  # fmt: skip


@pytest.mark.parametrize("subject", ["box H", "H", "lift H", "unbox (box H)"])
def test_a_circuit_may_be_given_as_a_function(cli, subject):
    assert json.loads(cli("count", "-e", subject, "--json").out)["gates"] == {"H": 1}


def test_wires_that_a_subject_only_passes_along_are_qubits(cli):
    assert json.loads(cli("count", "-e", "\\(a, b) -> (meas a, b)", "--json").out)["inputs"] == 2


@pytest.mark.parametrize(
    ("subject", "said"),
    [("3", "not a circuit"), ("RZ", "parameters first"), ("map H", "needs a shape"), ("id", "needs a shape")],
)
def test_what_is_not_a_circuit(cli, subject, said):
    status, out, err = cli("count", "-e", subject)
    assert (status, out) == (1, "")
    assert said in err


@pytest.mark.parametrize("words", [["count"], ["cuont"], ["count", "--nope"], ["run", "-e", "1", "--shots", "2"]])
def test_wrong_usage_is_status_2(cli, words):
    assert cli(*words)[:2] == (2, "")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    status, out, _ = cli(command, "--help")
    assert status == 0
    assert out.startswith(f"usage: protoq {command}")
    assert f"  {command} " in cli("--help").out


def test_version(cli):
    assert cli("--version").out == f"protoq {protoq.__version__}\n"


def test_check_goes_on_to_the_next_file_after_a_fault(cli, tmp_path):
    status, out, err = cli("check", tmp_path / "missing.pq", TELEPORT)
    assert status == 1
    assert "there is no file" in err
    assert "teleport.pq: ok" in out


def test_run_loads_no_heavy_library():
    code = (
        f"import sys; from protoq.cli.main import main; main(['run', {str(TELEPORT)!r}]);"
        "print([name for name in ('numpy', 'qutip', 'matplotlib', 'qiskit', 'stim', 'rich') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stdout.endswith(b"\n[]\n")


def test_output_survives_an_ascii_locale():
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    for words, status in [(["run", TELEPORT], 0), (["run", TELEPORT, "--trace"], 0), (["run", "-e", "1 — 2"], 1)]:
        result = process(*words, env=environment)
        assert result.returncode == status
        assert (result.stdout + result.stderr).isascii()
        assert b"Traceback" not in result.stderr
    assert process("run", "-e", "print (box (\\q -> meas (H q)))", env=environment).stdout == b"q --[H]--[M]==\n"


def test_a_closed_pipe_is_silent():
    command = [sys.executable, "-m", "protoq", "run", "-e", "range 0 300000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert child.stderr.read() == b""


def test_a_failed_command_leaves_its_output_file_alone(cli, tmp_path):
    (kept := tmp_path / "kept.stim").write_text("old")
    assert cli("export", "-e", "T", "--to", "stim", "-o", kept).status == 1
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.stim", "old")]


def test_compile_takes_a_signe_term_without_a_file(cli):
    found = json.loads(cli("compile", "-e", "(\\x . (x, x)) ~+", "--json").out)
    assert found == {"inputs": 0, "outputs": 2, "heap": 2, "garbage": 0, "strict": True}


def test_a_signe_definition_that_is_no_circuit_says_so_when_imported(cli, tmp_path):
    (tmp_path / "g.sg").write_text("same x := x\n")
    (tmp_path / "a.pq").write_text('import "g.sg" as g  def main = g.same')
    assert "only a first-order, monomorphic definition" in cli("run", tmp_path / "a.pq").err


@pytest.mark.parametrize("command", ["sim", "pulse"])
def test_two_minus_states_are_an_input_and_not_the_end_of_the_flags(cli, command):
    result = cli(command, "-e", "tensor (box H) (box H)", "--input", "--", "--json")
    assert json.loads(result.out)["probabilities"]["11"] > 0.99
