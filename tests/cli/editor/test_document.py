import os
import random

import pytest

import protoq
from protoq.cli.editor.analysis import analyse

CHAIN = "def a q = H q\ndef b q = a (a q)\ndef c q = b q\ndef d = 1\ncheck box c : X -> X\n"


@pytest.mark.parametrize(
    ("old", "new", "again"),
    [
        ("H q", "X\n  (H q)", "a"),
        ("H q", "q", "abc"),
        ("def d", "\n\n-- Moved.\ndef d", "cd"),
        ("d = 1", "d = (", ""),
        ("def d", "data T = A\ndef d", ""),
    ],
)
def test_only_what_an_edit_touches_is_checked_again(old, new, again):
    analysis = analyse(CHAIN.replace(old, new), "a.pq", None, analyse(CHAIN, "a.pq", None, None))
    assert "".join(sorted(definition.name for definition in analysis.document.memory.checked)) == again


def test_a_definition_whose_faulty_callee_now_calls_it_back():
    text = "def b x = a x\ndef a x = nope"
    analysis = analyse(text.replace("nope", "let _ = b x in 1 + true"), "a.pq", None, analyse(text, "a.pq", None, None))
    assert [fault.diagnostic.span.text for fault in analysis.faults] == ["true"]


def test_a_change_on_disk_is_seen(tmp_path):
    analysis, counts = None, []
    for library in (None, "def f = 1", "def f = true", "def f = (", "def f = 2"):
        if library:
            (tmp_path / "lib.pq").write_text(library)
        analysis = analyse('import "lib.pq"\ndef g = f + 1', "a.pq", tmp_path / "a.pq", analysis)
        counts.append(len(analysis.faults))
    assert counts == [1, 0, 1, 1, 0]


def test_a_warning_outlasts_an_edit_elsewhere():
    text = "def f n = do { for i in [1] { let n = n + i } return n + 1 }\n"
    analysis = analyse("def g = 1\n" + text, "a.pq", None, analyse(text, "a.pq", None, None))
    assert [(fault.diagnostic.severity, fault.diagnostic.span.line) for fault in analysis.faults] == [("warning", 2)]


BODIES = ["x", "H x", "x + 1", "(x, x)", "{} x", "{} ({} x)", "({} 1, x)", "(", "box {}", "A x", "(x : T)", "nope"]
OTHERS = [
    *[
        "data T = A Nat",
        "data T = A Qubit | B",
        "type T = Nope",
        "import qft",
        "import nope",
        "gate A : Qubit -o Qubit",
    ],
    *["check box {} : s -> Z", "check box {} ~ box H", "stabilizer s = X", "stabilizer s = t", "", "{{-", "-}}"],
]


def test_a_check_after_edits_agrees_with_a_fresh_one():
    generator, names = random.Random(int(os.environ.get("PROTOQ_SEED", 0))), ["a", "b", "c", "d", "swap"]

    def line(number):
        own = number < len(names) and generator.random() < 0.9
        form = f"def {names[number]} x = {generator.choice(BODIES)}" if own else generator.choice(OTHERS)
        form = f"def {generator.choice(names)} x = x" if generator.random() < 0.03 else form
        return form.format(*generator.choices(names, k=2))

    def described(analysis):
        own = [(heading.name.start, heading.detail) for heading in analysis.headings()]
        return own, sorted((fault.diagnostic.title, str(fault.diagnostic.span)) for fault in analysis.faults)

    lines, analysis = [line(number) for number in range(8)], None
    for _ in range(int(os.environ.get("PROTOQ_CASES", 150))):
        number = generator.randrange(8)
        lines[number] = line(number)
        text = "\n".join(lines)
        analysis = analyse(text, "<input>", None, analysis)
        assert described(analysis) == described(analyse(text, "<input>", None, None)), text
        try:
            protoq.loads(text)
            errors = []
        except protoq.ProtoqError as error:
            errors = sorted((one.message, str(one.diagnostic.span)) for one in error.errors)
        assert errors == described(analysis)[1], text
