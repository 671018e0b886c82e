"""Runs every snippet of the README and the manual, and every example, in a scratch copy of `examples/`."""

import inspect
import re
import shlex
import shutil

import pytest

import protoq
from protoq.api.loading import LANGUAGES
from protoq.cli.main import COMMANDS
from protoq.cli.running import command_parser
from protoq.lang.symbols import symbols
from protoq.lang.types import Constructor, name_of
from protoq.program import library_module, library_names
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*") if path.suffix[1:] in LANGUAGES)
FILE_TAGS = {"pq": "pq", "signe": "sg", "pqh": "pqh", "pstt": "pstt"}
NOT_RUN = {"text", "sh", "lua", "elisp"}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run_console(cli, block):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(command, comments=True)
        assert program == "protoq"
        result = cli(*words)
        pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in expected.splitlines())
        assert any(re.fullmatch(pattern, text) for text in (result.out + result.err, result.err + result.out)) or (
            result.status == 0 and re.fullmatch(pattern, result.out)
        ), f"$ {command}\n{result.out}{result.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets(page, cli, scratch):
    """A snippet whose first line is a comment with a file name is saved under that name for the ones after it."""
    namespace = {}
    for tag, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL):
        named = re.match(r"(?:--|#) (\S+\.\w+)\n", block)
        path = scratch / (named[1] if named else f"snippet.{FILE_TAGS.get(tag, tag)}")
        if tag in FILE_TAGS or tag == "toml":
            path.write_text(block, encoding="utf-8")
            result = cli("check", path) if tag in FILE_TAGS else cli("schedule", "-e", "X", "--chip", path)
            assert result.status == 0, block + result.out + result.err
        elif tag == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif tag == "console":
            run_console(cli, block)
        else:
            assert tag in NOT_RUN, block


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = [target.split("#")[0] for target in re.findall(r"\]\(([^)]+)\)", text) if "://" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: str(path.relative_to(ROOT / "examples")))
def test_examples_check_and_run(path, cli):
    assert cli("check", path).status == path.stem.startswith("faulty")
    if path.suffix == ".pqh" or re.search(r"^(def )?main\b", path.read_text(encoding="utf-8"), re.MULTILINE):
        result = cli("run", path)
        assert (result.status, bool(result.out.strip())) == (0, True)


def test_the_library_page_lists_the_library(request):
    page = ROOT / "docs/library.md"
    text = page.read_text(encoding="utf-8")
    expected = text[: text.index("\n## ")]
    for name in sorted(library_names(), key=lambda name: name != "prelude"):
        module = library_module(name)
        listed = sorted(symbols(module.exports.exported(None)), key=lambda symbol: symbol.span.start)
        opening = " ".join(re.match(r"(--.*\n)*", listed[0].span.source.text)[0].replace("--", "").split())
        expected += f"\n## `{name}`\n\n{opening}\n\n| Name | Type | Meaning |\n|---|---|---|\n"
        for symbol in listed:
            signature = "stabilizer" if symbol.signature.startswith("stabilizer") else f"`{symbol.signature}`"
            entity = module.exports.values.get(symbol.name)
            is_constructor = isinstance(entity, Constructor) and entity.span == symbol.span
            meaning = f"A constructor of `{name_of(entity.result).name}`." if is_constructor else symbol.comment
            cells = [f"`{symbol.name}`", signature, meaning]
            expected += "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"
    if request.config.getoption("--refresh"):
        page.write_text(text := expected, encoding="utf-8")
    assert text == expected


def test_every_public_name_is_documented():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in protoq.__all__:
        public = getattr(protoq, name)
        assert public.__doc__
        is_result = inspect.isclass(public) and not issubclass(public, Exception)
        methods = [method for method, _ in inspect.getmembers(public, inspect.isfunction)] if is_result else []
        assert [word for word in [name, *methods] if word[0] != "_" and not re.search(rf"\b{word}\b", page)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_documented(command):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for action in command_parser(command)._actions:
        assert not action.option_strings or any(re.search(rf"{flag}\b", manual) for flag in action.option_strings)
