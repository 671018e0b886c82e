import pytest

import protoq
from tests.conftest import ROOT

TELEPORT = ROOT / "examples" / "teleport.pq"


def test_text_is_the_same_from_the_command_the_method_and_str(cli):
    circuit = protoq.load(TELEPORT).circuit()
    assert cli("draw", TELEPORT) == (0, f"{circuit}\n", "")
    assert cli("draw", TELEPORT, "--timed", "--ascii").out == circuit.draw(timed=True, unicode=False) + "\n"


def test_text_is_folded_to_the_terminal_unless_a_width_is_given(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    assert 20 < max(map(len, cli("draw", TELEPORT).out.splitlines())) <= 30
    assert 30 < max(map(len, cli("draw", TELEPORT, "--width", "50").out.splitlines())) <= 50


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.Png", b"\x89PNG"), ("a.txt", b"q ")])
def test_files(cli, tmp_path, name, start):
    assert cli("draw", TELEPORT, "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_kind_of_file_is_refused_before_any_work(cli, tmp_path):
    result = cli("draw", "-e", 'fail "too late"', "-o", tmp_path / "a.jpg")
    assert (result.status, "`.svg`" in result.err, list(tmp_path.iterdir())) == (1, True, [])


def test_an_overview_keeps_large_and_repeated_subcircuits_whole(cli):
    drawing = cli("draw", ROOT / "examples" / "grover.pq", "-e", "find 8 3").out
    assert (drawing.count("┤H├"), drawing.count("round ×12")) == (8, 1)
    assert cli("draw", ROOT / "examples" / "order_finding.pq").out.count("modexp") == 1


def test_a_delay_too_long_for_a_double(cli, tmp_path):
    assert cli("draw", "-e", "box (\\q -> H (delay (10 ^ 400) q))", "--timed", "-o", tmp_path / "a.svg").status == 0
