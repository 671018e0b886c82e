import json
import random
import re

import pytest

import protoq
from protoq.draw.explorer import contents as module
from protoq.draw.explorer.contents import contents
from tests.circuit.test_profiling import random_program
from tests.draw.specimens import SPECIMENS


def assert_adds_up(found):
    """Each subcircuit's cost is that of its lines and its calls, and that of the marks of a page without bundles."""
    parts = found["parts"]
    for part in parts:
        for column, key in enumerate(("size", "t"), 1):
            called = sum(int(times) * int(parts[callee][key]) for callee, times in part["calls"])
            assert int(part[key]) == called + sum(int(line[column]) for line in part["lines"])
        drawings = [found["drawings"][page[2]] for page in part["pages"]]
        if not any(wire[4] for drawing in drawings for wire in drawing["wires"]):
            marks = [found["gates"][mark[1]] for drawing in drawings for mark in drawing["marks"]]
            assert (len(marks), sum(int(gate.get("t", 0)) for gate in marks)) == (part["operations"], int(part["t"]))


@pytest.mark.parametrize("seed", [*range(12), *SPECIMENS])
def test_costs_add_up(seed):
    assert_adds_up(contents(SPECIMENS.get(seed) or random_program(random.Random(seed))._circuit))


def test_pages_cover_a_long_circuit():
    found = contents(protoq.loads("import arith").circuit("control (adder 90)")._circuit)
    assert_adds_up(found)
    part = found["parts"][1]
    assert [0] + [page[1] for page in part["pages"]] == [page[0] for page in part["pages"]] + [part["operations"]]
    assert len(part["pages"]) > 5 and max(drawing["rows"] for drawing in found["drawings"][1:]) <= 18


def test_without_room_for_every_page_each_line_is_still_drawn(monkeypatch):
    monkeypatch.setattr(module, "_BYTES_FOR_ONE", 15_000)
    found = contents(protoq.loads("import arith").circuit("adder 400")._circuit)
    (part,) = found["parts"]
    drawn = {found["gates"][mark[1]]["line"] for page in part["pages"] for mark in found["drawings"][page[2]]["marks"]}
    assert drawn == {line for line, _, _ in part["lines"]}
    assert sum(stop - start for start, stop, _, _ in part["pages"]) < part["operations"] / 2


def test_the_page_is_self_contained_and_text_cannot_end_its_script():
    page = protoq.loads("def main = box H -- </script><!-- {{script}}").circuit().to_html()
    assert (page.count("</script>"), "<!--" in page) == (2, False)
    assert re.findall(r"https?://[^\"]*", page) == ["http://www.w3.org/2000/svg"]
    held = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert held["sources"][0]["lines"]["1"].endswith("</script><!-- {{script}}")
