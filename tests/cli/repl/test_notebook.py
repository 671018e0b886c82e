from xml.etree import ElementTree

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Error, Keyword, Name
from traitlets.config import Config

import protoq
from tests.conftest import ROOT


@pytest.fixture
def shell(tmp_path):
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}), ipython_dir=str(tmp_path))
    shell.run_cell("%reload_ext protoq").raise_error()
    yield shell
    InteractiveShell.clear_instance()


def test_cells_keep_definitions_and_show_circuits_as_svg(shell):
    shell.run_cell("%%pq\nimport qft\ndef n = 3").raise_error()
    circuit = shell.run_cell("%%pq\nqft n").result
    assert circuit.count().size == 6
    shell.display_formatter.formatters["image/svg+xml"].enabled = True
    assert ElementTree.fromstring(shell.display_formatter.format(circuit)[0]["image/svg+xml"]).tag.endswith("svg")
    shell.run_cell("total = %pq n + 1")
    assert shell.user_ns["total"] == 4


def test_an_error_stops_the_cell_without_a_traceback(shell, capsys):
    shell.run_cell("%%pq\ndef n = 3")
    assert isinstance(shell.run_cell("%%pq\ndef n = (").error_in_exec, protoq.ProtoqError)
    shown = capsys.readouterr().out
    assert "<cell>:1:10" in shown
    assert "Traceback" not in shown
    assert shell.run_cell("%pq n").result == 3


def test_the_lexer_is_registered_and_reads_every_example():
    lexer = get_lexer_by_name("pq")
    tokens = [token for token in lexer.get_tokens("def letter = H {- a {- b -} c -} in") if token[1].strip()]
    assert tokens[:2] == [(Keyword, "def"), (Name.Function, "letter")]
    assert [text for kind, text in tokens[2:] if kind not in Comment] == ["=", "H", "in"]
    for path in [*ROOT.glob("examples/**/*.pq"), *ROOT.glob("stdlib/*.pq")]:
        assert Error not in {kind for kind, _ in lexer.get_tokens(path.read_text(encoding="utf-8"))}


def test_importing_again_sees_a_file_that_was_edited(shell, tmp_path):
    (tmp_path / "outer.pq").write_text('import "inner.pq"  def value = inner')
    for number in (1, 2):
        (tmp_path / "inner.pq").write_text(f"def inner = {number}")
        assert shell.run_cell(f'%%pq\nimport "{tmp_path / "outer.pq"}"\ndef main = value').result == number


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("def f x = x + 1\nf 2", 3),
        ("def same x = x\n1 + 2", 3),
        ("  def f x =\n    x +\n    1\n\n  -- the answer\n  f\n    2", 3),
        ("def f x =\nlet y = x in\ny + 1\nlet z = 2 in\nf z", 3),
        ("import qft\nsize (qft 2)", 3),
        ("data Coin = Heads\n| Tails\ncase Tails of { Heads -> 2\n| Tails -> 3 }", 3),
        ("check H : X -> Z\n3", 3),
        ("def a = 3 {- not\nthis\n-}\na", 3),
        ("def main = 1\nmain + 2", 3),
        ("def main = 5\n- 2", 3),
        ("def main = sum\n[1, 2] + zero\n  + 0 def zero = 0", 3),
        ("def main = f 2\ndef f x = sum\n[x, 1]", 3),
        ("def a = 2\n:type a\ndef b = 1\na + b", 3),
    ],
)
def test_declarations_and_then_an_expression(shell, cell, value):
    assert shell.run_cell_magic("pq", "", cell) == value


def test_a_faulty_expression_is_placed_in_its_cell_and_keeps_the_declarations(shell):
    with pytest.raises(protoq.ProtoqError, match="<cell>:3:5"):
        shell.run_cell_magic("pq", "", "def a = 3\n\na + nope")
    assert shell.run_cell("%pq a").result == 3


def test_commands_and_checks_show_tables(shell):
    with capture_output() as captured:
        shell.run_cell_magic("pq", "", "def g q = T (H q)\ncheck g ~ H\n:count\ng\n:sim --shots 5 g")
    verdicts, counts, shots = (output.data for output in captured.outputs)
    assert ">refuted</td>" in verdicts["text/html"]
    assert ">tcount</td>" in counts["text/html"]
    assert "tcount" in counts["text/plain"]
    assert "<img" in shots["text/html"]
