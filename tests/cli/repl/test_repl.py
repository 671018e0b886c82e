import io
import json
import os
import re
import sys
import time

import pytest

from protoq.cli.editor.highlight import KEYWORDS

pexpect = pytest.importorskip("pexpect")


@pytest.fixture
def piped(cli, monkeypatch):
    def run(text, *words):
        monkeypatch.setattr(sys, "stdin", io.StringIO(text))
        return cli("repl", *words)

    return run


def spawn(*words, **environment):
    env = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "NO_COLOR": "", "PYTHONUTF8": "1"} | environment
    return pexpect.spawn(sys.executable, ["-m", "protoq", *words], env=env, encoding="utf-8", timeout=120)


def test_a_session_on_a_terminal():
    terminal = spawn()

    def enter(keys, expected):
        terminal.expect("pq>")
        terminal.send(keys + "\r")
        terminal.expect_exact(expected)

    enter("def triple n =\r  3 *\r  n", "triple : Nat -o Nat")
    enter("def copy q = (q, H q)", "qubit `q` is used twice")
    enter("def forever n = forever (n + 1)", "forever : Nat -o a")
    enter("(forever 0 : Nat)", "evaluating")
    terminal.sendintr()
    terminal.expect_exact("interrupted")
    terminal.expect("pq>")
    terminal.send("half typed\x03")
    time.sleep(0.5)
    terminal.send("trip\t")
    terminal.expect_exact("le")
    terminal.send(" 14\r")
    terminal.expect_exact("42 : Nat")
    terminal.expect("pq>")
    terminal.sendeof()
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_errors_have_colour_on_a_terminal_unless_refused(no_color, coloured):
    output = spawn("run", "-e", "nothing", NO_COLOR=no_color).read()
    assert "unknown name" in output
    assert bool(re.search(r"\x1b\[[\d;]*m", output)) == coloured


def test_piped_input_prints_results_alone(piped):
    declarations = "data Coin = Heads\n  | Tails\n-- Adds one.\ndef next n =\n  n +\n  1\n\n"
    status, out, err = piped(declarations + "next 1\nnope\n(Tails,\n 2)\n:doc next\n")
    assert (status, out) == (0, "2 : Nat\n(Tails, 2) : Coin * Nat\nnext : Nat -o Nat\n  Adds one.\n")
    assert err.startswith("error: unknown name `nope`")


def test_a_piped_block_comment_hides_declarations_and_commands(piped):
    assert tuple(piped("def a = 1\n{-\ndef a = 2\n:quit\n-}\na\n")) == (0, "1 : Nat\n", "")


def test_a_new_definition_does_not_change_old_ones(piped):
    assert piped("def a = 1\ndef b = a\ndef a = true\n(a, b)\n:quit\n3\n").out == "(true, 1) : Bool * Nat\n"


def test_commands_on_circuits_take_flags(piped):
    lines = piped(
        "def bell (a, b) = CNOT (H a, b)\n:count bell --json\n:sim --input 10 --json bell\n:export stim bell\n"
        ":infer bell --from ZI & IZ --json\n:schedule --json --chip line:2 bell\n:t bell\ncheck H : X -> Z\n"
    ).out.splitlines()
    found = [json.loads(line) for line in lines if line.startswith("{")]
    assert found[0]["size"] == 2
    assert found[1]["probabilities"] == pytest.approx({"00": 0.5, "11": 0.5})
    assert found[2]["type"] == "XX & ZZ"
    assert found[3]["duration_ns"] <= 80
    assert "CX 0 1" in lines
    assert lines[-2:] == ["bell : Qubit * Qubit -o Qubit * Qubit", "proved: check H : X -> Z"]


def test_reload_keeps_what_was_typed(tmp_path, cli, monkeypatch):
    file = tmp_path / "my file.pq"
    file.write_text("def base = 1  def gone = 5")

    def lines():
        yield from [f":load {file}\n", "def next = base + 1\n", "def old = gone\n", "next\n"]
        file.write_text("def base = ")
        yield from [":reload\n", "next\n"]
        file.write_text("def base = 10")
        yield from [":reload\n", "(next, old)\n", "gone\n"]

    class Keyboard(io.StringIO):
        __iter__ = staticmethod(lines)

    monkeypatch.setattr(sys, "stdin", Keyboard())
    _, out, err = cli("repl")
    assert out == "2 : Nat\n2 : Nat\n(11, 5) : Nat * Nat\n"
    assert [line.split(":")[0] for line in err.splitlines() if re.match("error|warning", line)] == [
        "error", "warning", "error",
    ]  # fmt: skip


def test_a_block_may_span_lines(piped):
    block = "def f (qs : Qubit^n) = do {\n  for q in qs {\n    H q\n  }\n  return qs\n}\n"
    status, out, _ = piped(block + "size (box[Qubit^3] f)\n:doc compute\n")
    assert (status, out.splitlines()[:2]) == (0, ["3 : Nat", "compute : compute { A } use { B }"])


def test_what_other_repls_take_gets_a_useful_answer(piped):
    status, out, err = piped("help\nx = 3\n:doc box\nhelp(adder)\nexit\n1 + 1\n")
    assert status == 0
    assert all(text in out for text in (":browse [MODULE]", "box[Shape] f", "It needs `import arith`."))
    assert "2 : Nat" not in out
    assert "write `def x = 3`" in err


def test_help_and_exit_are_still_names(piped):
    assert piped("def exit = 1\ndef help n = n + 1\nexit\nhelp 2\n").out == "1 : Nat\n3 : Nat\n"


def test_every_keyword_has_a_doc(piped):
    assert piped("".join(f":doc {word}\n" for word in KEYWORDS)).err == ""


def test_a_paste_may_end_in_an_expression():
    terminal = spawn()
    terminal.expect("pq>")
    terminal.send("\x1b[200~def a = 6\rdef times n =\r  a * n\rtimes 7\x1b[201~\r")
    terminal.expect_exact("42 : Nat")
    terminal.expect("pq>")
    terminal.send("exit\r")
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0
