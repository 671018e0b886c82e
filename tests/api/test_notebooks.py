import re
from html import unescape
from xml.etree import ElementTree

import pytest

import protoq

BELL = protoq.loads("def main (a, b) = CNOT (H a, b)")


def rows(result):
    found = re.findall("<tr>(.*?)</tr>", result._repr_html_(), re.DOTALL)
    return [[unescape(cell) for cell in re.findall("<t[dh][^>]*>([^<]*)", row)] for row in found]


def test_counts_and_outcomes_are_tables():
    assert all(row in rows(BELL.circuit().count()) for row in (["size", "2"], ["depth", "2"], ["CNOT", "1"]))
    assert rows(BELL.circuit().simulate()) == [["outcome", "probability"], ["00", "0.5"], ["11", "0.5"]]
    assert rows(BELL.circuit().simulate(expect="XZ")) == [["expectation"], ["0"]]


def test_a_bound_is_called_one_and_many_outcomes_are_cut():
    bounded = protoq.Counts(1, 1, 0, 1, 7, 0, False, 0, {})
    assert ["depth, at most", "7"] in rows(bounded)
    many = protoq.Simulation("stim", counts={f"{n:06b}": n + 1 for n in range(64)})
    assert rows(many)[1] == ["111111", "64"]
    assert "and 24 other outcomes" in many._repr_html_()


def test_a_schedule_lists_each_gate_once():
    schedule = protoq.loads("").circuit("CZ").schedule()
    assert [row[2] for row in rows(schedule)[1:]] == ["CZ"]


def test_names_are_escaped():
    name = "<script>&'\"\x1b"
    results = [
        protoq.Counts(1, 1, 1, 1, 1, 0, True, 0, {name: 1}, by=(protoq.LineCost(name, 1, 1, 0, name),)),
        protoq.Report((protoq.Check(1, "refuted", name, name),), (name,), (name,)),
        protoq.Simulation(name, expectation=1.0, warnings=(name,)),
        protoq.Sweep(name, (name,), ({name: name},)),
    ]
    for html in (result._repr_html_() for result in results):
        assert "&lt;script&gt;&amp;" in html
        assert "<script" not in html
        assert "\x1b" not in html


@pytest.mark.parametrize("make", ["count", "simulate", "schedule", "sweep"])
def test_a_plot_needs_no_path(make, tmp_path):
    result = BELL.sweep("iterate n H", "n", [1, 2]) if make == "sweep" else getattr(BELL.circuit(), make)()
    assert result.plot(tmp_path / "plot.svg") is None
    svg = result.plot()._repr_svg_()
    assert svg == (tmp_path / "plot.svg").read_bytes().decode()
    assert ElementTree.fromstring(svg).tag.endswith("svg")
