import csv
import io
import json
from fractions import Fraction
from math import cos, sin

import pytest

import protoq
from protoq.circuit.fitting import exact_fit, show_polynomial
from protoq.cli.repl.interpreter import Interpreter
from tests.conftest import ROOT

ADDER = ["count", "-e", "adder n", "--import", "arith", "--for"]


def test_rows_and_fits(cli):
    found = json.loads(cli(*ADDER, "n=[8, 16, 32, 64]", "--json").out)
    alone = json.loads(cli("count", "-e", "adder 16", "--import", "arith", "--json").out)
    assert (found["for"], found["rows"][1]) == ("n", {"n": 16, **alone})
    assert (found["fits"]["size"], found["fits"]["t_decomposed"]) == ([2, 6], [0, 14])
    text = cli(*ADDER, "n=[8, 16, 32, 64]").out
    assert "fitted" in text and "6 n + 2" in text and "proved" not in text


def test_a_fit_needs_two_distinct_points_to_spare_and_no_bound(cli):
    def fits(expression, values):
        return json.loads(cli("count", "-e", expression, "--import", "qft", "--for", values, "--json").out)["fits"]

    assert fits("qft n", "n=range 1 6")["width"] == [0, 1]
    triangle = "repeat (n * (n + 1) / 2) (box H)"
    assert fits(triangle, "n=range 1 6")["size"] == [0, "1/2", "1/2"]
    assert "size" not in fits(triangle, "n=[1, 2, 3, 4, 4, 1]")
    assert "size" not in fits("repeat (2 ^ n) (box H)", "n=range 0 12")
    assert {"size", "depth"} & fits("repeat (10 ^ 7 * n) (box H)", "n=range 1 6").keys() == {"size"}


def test_polynomials():
    fit = exact_fit({Fraction(x): (x**3 - x) // 6 - 4 for x in (7, -2, 0, 3, 11, 5)})
    assert (fit, show_polynomial(fit, "k")) == ([-4, Fraction(-1, 6), 0, Fraction(1, 6)], "1/6 k^3 - 1/6 k - 4")


@pytest.mark.parametrize(
    ("expression", "values", "labels", "sizes"),
    [
        ("let (a, b) = x in repeat (a * b) (box H)", "[(1, 2), (3, 4)]", [[1, 2], [3, 4]], [2, 12]),
        ("repeat (if x then 3 else 1) (box H)", "[true, false]", [True, False], [3, 1]),
        ("repeat (floor (x / 0.5 + 4)) (box H)", "[1, -1.5]", [1.0, -1.5], [6, 1]),
        ("invert x", "[box H, repeat 2 (box T)]", ["box H", "repeat 2 (box T)"], [1, 2]),
    ],
)
def test_items_of_any_type(cli, expression, values, labels, sizes):
    rows = json.loads(cli("count", "-e", expression, "--for", f"x={values}", "--json").out)["rows"]
    assert [row["size"] for row in rows] == sizes
    assert [row["x"] for row in rows] == labels


def test_names_stay_text_in_a_spreadsheet(cli, tmp_path):
    values = 's=["=1+1", "@x", "a,\\"b\\"\\nc", " -2"]'
    assert cli("count", "-e", 'if s == "" then box H else box X', "--for", values, "-o", tmp_path / "a.csv").status == 0
    with open(tmp_path / "a.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["s"], row["gates.X"]) for row in rows] == [(s, "1") for s in ("'=1+1", "'@x", 'a,"b"\nc', "' -2")]


def test_a_file_name_stays_text_in_a_profile(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=a.pq").write_text("def main =\n  box H")
    assert cli("count", "=a.pq", "--by", "line", "-o", "-").out.splitlines()[1].startswith("'=a.pq,2,1,0")


def test_outcomes_that_a_row_lacks_are_zero(cli):
    rows = list(csv.DictReader(io.StringIO(cli("sim", "-e", "RY a", "--for", "a=[0, -1]", "-o", "-").out)))
    assert [(float(row["a"]), float(row["probabilities.1"])) for row in rows] == [
        (0, 0),
        (-1, pytest.approx(sin(0.5) ** 2)),
    ]


@pytest.mark.parametrize(
    "words",
    [
        ["count", "-e", "repeat (10 ^ n) (box T)", "--for", "n=[0, 400]"],
        ["count", "-e", "repeat (10 ^ n) (box T)", "--for", "n=[1, 9]", "--by", "circuit"],
        ["count", "-e", "CCX", "--by", "line"],
        ["sim", "-e", "RY (fst a)", "--for", "a=[(0, 1), (1, 2)]", "--expect", "Z", "--state"],
        ["pulse", "-e", "RX a", "--for", "a=[0, 1]"],
    ],
)
def test_plots(cli, tmp_path, words):
    assert cli(*words, "-o", tmp_path / "a.svg")[::2] == (0, "")
    assert "</svg>" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["n"], 2, "NAME=LIST"), (["n=[1]", "--for", "m=[2]"], 2, "once"), (["n=3"], 1, "not a list"),
        (["n=[]"], 1, "empty"), (["N=[1]"], 1, "name of a variable"), (["n=[1,"], 1, "<list>"),
        (["n=[0.5]"], 1, "with n = 0.5"), (["n=[1]", "-o", "a.pq"], 1, "`.csv`"),
    ],
)  # fmt: skip
def test_mistakes(cli, words, status, message):
    result = cli(*ADDER, *words)
    assert (result.status, result.out, message in result.err) == (status, "", True), result.err


def test_a_name_that_is_a_key_or_is_unused(cli):
    assert "another name" in cli("count", "-e", "repeat depth (box H)", "--for", "depth=[1]").err
    assert "does not mention `n`" in cli("count", "-e", "H", "--for", "n=[1]").err


def test_import(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my lib.pq").write_text("def seven = 7")
    (tmp_path / "own.pq").write_text("def adder n = n + 1")
    assert cli("run", "-e", "size (a.adder seven)", "--import", "arith as a", "--import", "my lib.pq").out == "44\n"
    assert cli("run", "own.pq", "-e", "(adder 1, size (subtractor 1))", "--import", "arith").out == "(2, 8)\n"
    for command in ("type", "draw", "sim", "export", "infer"):
        assert cli(command, "-e", "adder 1", "--import", "arith").status == 0
    assert "did you mean `arith`" in cli("run", "-e", "1", "--import", "arth").err
    assert "only a `.pq`" in cli("count", ROOT / "examples/signe/deutsch.sg", "--import", "arith").err


@pytest.mark.parametrize(
    "entry",
    [":count --for n=[1, 2, 3, 4] --import arith adder n", ":count adder n --for n=range 1 5 --import arith"],
)
def test_in_the_repl(entry, capsys):
    interpreter = Interpreter("<repl>", interactive=False)
    interpreter.handle(entry)
    interpreter.handle(":sim H --expect X + 2 * Z --json")
    out = capsys.readouterr().out
    assert "6 n + 2" in out and out.endswith('{"expectation": 1.0}\n')


def test_from_python():
    found = protoq.loads("").sweep("RY a", "a", (0, -0.5, 1e-05), lambda circuit: circuit.simulate(expect="Z"))
    assert [result.expectation for result in found.results] == pytest.approx([1, cos(0.5), 1])
    with pytest.raises(protoq.ProtoqError, match="finite numbers"):
        protoq.loads("").sweep("RY a", "a", [1j])
