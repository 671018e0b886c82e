from xml.etree import ElementTree

import pytest
from IPython.core.interactiveshell import InteractiveShell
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
