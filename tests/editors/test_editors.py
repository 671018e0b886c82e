"""The files of `editors/`, in VS Code's tokeniser, Vim and Neovim, each skipped where it is missing."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from protoq.diagnostics import Source
from protoq.text.scanning import scan
from tests.conftest import ROOT

EXTENSION = ROOT / "editors/vscode"
GRAMMARS = {"pq": "lang", "sg": "signe", "pqh": "hybrid", "pstt": "pulse"}
KINDS = {
    "k": ("keyword.control", "keyword.other", "storage", "Keyword", "Define"),
    "c": ("comment", "Comment"),
    "s": ("string", "constant.character", "String"),
    "n": ("constant", "Number", "Constant"),
    "f": ("entity.name.function", "Function"),
    "t": ("entity.name.type", "Type"),
    "o": ("keyword.operator", "Operator"),
}
# Under each line is the kind of each character. `?` is any kind.
SAMPLES = {
    "pq": r"""
def letter in' x2 = H 1_0 2.5e-3 {- a {- b -} def -} in --{-
kkk ffffff        o t nnn nnnnnn ccccccccccccccccccc kk cccc
def for : Qubit -o a = control return "-- \" x" true
kkk fff o ttttt oo   o                sssssssss nnnn
do { for q in qs { control c { X q } } {- } -} repeat 2 c; return x } return
kk?? kkk   kk      kkkkkkk     t       ccccccc        n    kkkkkk   ?
do { compute { } use { }; case x of { _ -> use } return x } for
kk?? kkkkkkk     kkk      kkkk   kk     oo       kkkkkk   ?
import arith as a
kkkkkk       kk
""",
    "sg": """
had x := if x then ~0 else ~- -- data
      oo kk   kkkk nn kkkk nn ccccccc
""",
    "pqh": """
var def = 2; for i = 1 to def { H(q) } -- for
kkk     o n  kkk   o n kk       t      cccccc
def f(q) { break; return q }
kkk        kkkkk  kkkkkk
""",
    "pstt": """
chip "line:2" let y = SX[q0](x) in y
kkkk ssssssss kkk   o tt        kk
""",
}
VIM_SCRIPT = r"""
let found = []
for file in argv()
  execute "edit" fnameescape(file)
  let Group = {row, at -> synIDattr(get(synstack(row, at + 1), -1), "name")}
  let Link = {name -> empty(name) ? "" : matchstr(execute("highlight " . name), 'links to \zs\w\+')}
  call add(found, map(getline(1, "$"), {row, line -> map(range(len(line)), {at -> g:Link(g:Group(row + 1, at))})}))
endfor
call writefile([json_encode(found)], $FOUND)
qall!
"""


def need(program):
    return shutil.which(program) or pytest.skip(f"needs `{program}`")


def run(*command, **environment):
    done = subprocess.run(
        command, env=os.environ | environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def kinds(files):
    def kind(scope):
        return next((letter for letter, starts in KINDS.items() if scope.startswith(starts)), " ")

    return [["".join(map(kind, line)) for line in file] for file in files]


def in_textmate(files):
    modules = os.environ.get("NODE_PATH", str(EXTENSION / "node_modules"))
    if not all((Path(modules) / name).is_dir() for name in ("vscode-textmate", "vscode-oniguruma")):
        pytest.skip("needs `npm install` in editors/vscode")
    script = Path(__file__).with_name("tokenise.js")
    return kinds(json.loads(run(need("node"), script, EXTENSION, *files, NODE_PATH=modules)))


@pytest.fixture(params=["textmate", "vim", "nvim"])
def highlight(request, tmp_path):
    def in_vim(files):
        (script := tmp_path / "script.vim").write_text(VIM_SCRIPT)
        (settings := tmp_path / "vimrc").write_text(
            f"set runtimepath+={ROOT}/editors/vim\nfiletype plugin on\nsyntax on"
        )
        flags = ["-N", "-n", "-i", "NONE", "-es", "-V1", "-u", settings, "-S", script]
        run(need(request.param), *flags, *files, FOUND=str(tmp_path / "found"))
        return kinds(json.loads((tmp_path / "found").read_text()))

    return in_textmate if request.param == "textmate" else in_vim


def written(folder, texts):
    for extension, text in texts.items():
        (folder / f"sample.{extension}").write_text(text + "\n", encoding="utf-8")
    return [folder / f"sample.{extension}" for extension in texts]


def test_each_character_has_its_kind(highlight, tmp_path):
    lines = {extension: sample.strip("\n").split("\n") for extension, sample in SAMPLES.items()}
    files = written(tmp_path, {extension: "\n".join(both[::2]) for extension, both in lines.items()})
    for both, found in zip(lines.values(), highlight(files), strict=True):
        for text, expected, line in zip(both[::2], both[1::2], found[: len(both) // 2], strict=True):
            assert re.fullmatch(expected.replace("?", ".") + " *", line), f"\n{text}\n{line}"


def test_every_word_of_the_grammars_is_marked(highlight, tmp_path):
    texts = {}
    for extension, package in GRAMMARS.items():
        (grammar,) = (ROOT / "protoq" / package).rglob("*.lark")
        words = set(re.findall(r'"([a-z]{2,})"', grammar.read_text(encoding="utf-8")))
        texts[extension] = "\n".join(sorted(words))
    for text, found in zip(texts.values(), highlight(written(tmp_path, texts)), strict=True):
        assert len(text.split()) >= 5
        assert [word for word, line in zip(text.split(), found, strict=False) if line[0] not in "kn"] == []


def test_textmate_finds_the_comments_that_the_compiler_finds():
    files = [path for end in GRAMMARS for top in ("examples", "stdlib") for path in (ROOT / top).rglob(f"*.{end}")]
    for path, found in zip(files, in_textmate(files), strict=True):
        text = path.read_text(encoding="utf-8")
        marks = zip(text, scan(Source.of(text).whole()), "\n".join(found), strict=True)
        assert all((code == " ") == (kind == "c") for char, code, kind in marks if not char.isspace()), path


def test_the_extension_starts_the_server_for_each_language():
    script = """
    const load = require("module")._load;
    const fakes = {
      vscode: { workspace: { getConfiguration: () => ({ get: () => "/bin/pq" }) } },
      "vscode-languageclient/node": {
        LanguageClient: class {
          constructor(...given) { this.given = given; }
          async start() { console.log(JSON.stringify(this.given.slice(2))); }
        },
      },
    };
    require("module")._load = (name, ...rest) => fakes[name] ?? load(name, ...rest);
    require(process.argv[1]).activate();
    """
    server, options = json.loads(run(need("node"), "-e", script, EXTENSION))
    assert server == {"command": "/bin/pq", "args": ["lsp"]}
    assert [selector["language"] for selector in options["documentSelector"]] == ["protoq", "signe", "pqh", "pstt"]


def test_the_manuals_lines_bring_errors_and_colours_to_neovim(tmp_path):
    lines = re.search(r"```lua\n(.*?)```", (ROOT / "docs/editors.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "init.lua").write_text(lines.replace("/path/to/protoq", str(ROOT)))
    (tmp_path / "copy.pq").write_text("def copy q = (q, H q)\n")
    report = (
        "lua vim.wait(150000, function() return #vim.diagnostic.get(0) > 0 end);"
        "io.write(vim.b.current_syntax, ' ', vim.diagnostic.get(0)[1].message)"
    )
    output = run(
        need("nvim"), "--headless", "-n", "-i", "NONE", "-u", tmp_path / "init.lua", tmp_path / "copy.pq",
        "-c", report, "-c", "qall!",
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        XDG_CACHE_HOME=str(tmp_path), XDG_STATE_HOME=str(tmp_path),
    )  # fmt: skip
    assert output.startswith("protoq qubit `q` is used twice")
