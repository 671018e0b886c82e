import re
import shutil
import subprocess

import pytest

import protoq
from protoq.draw.planning import plan
from protoq.draw.quantikz import draw_quantikz
from tests.draw.specimens import SPECIMENS, bell, optics

HOSTILE = "\\input{x}%#$&_^~θé中"


def test_a_figure_is_plain_quantikz():
    assert re.findall(r"^  (.*)", draw_quantikz(plan(bell())), re.MULTILINE) == [
        r"\lstick{$q_{0}$} & \gate{H} & \ctrl{1} & \qw \\",
        r"\lstick{$q_{1}$} & \qw & \targ{} & \qw",
    ]


def test_names_stay_text():
    text = draw_quantikz(plan(optics(HOSTILE)))
    assert text.isascii() and "\\input" not in text and r"input\{x\}\%\#" in text


def test_a_long_figure_is_folded_and_has_no_time_axis(cli, tmp_path):
    assert cli("draw", "-e", "iterate 30 (lift H)", "--width", "3", "-o", tmp_path / "a.tex") == (0, "", "")
    text = (tmp_path / "a.tex").read_text()
    assert (text.count(r"\gate{H}"), text.count(r"\begin{quantikz}") > 2) == (30, True)
    assert "no time axis" in cli("draw", "-e", "H", "--timed", "-o", tmp_path / "a.tex").err


def has_quantikz():
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    return subprocess.run(["kpsewhich", "quantikz.sty", "standalone.cls"], capture_output=True).returncode == 0


@pytest.mark.skipif(not has_quantikz(), reason="needs pdflatex with the quantikz and standalone packages")
def test_figures_compile_alone_and_in_a_paper(tmp_path):
    program = protoq.loads("import arith")
    expressions = ["modmul 6 1 61", "\\(x_1, θ') -> barrier (RZ 0.00001 x_1, P (pi / 2 ^ 20) θ')", "\\() -> ()"]
    circuits = [SPECIMENS[name] for name in ("ancillas", "logic", "boxes")] + [optics(HOSTILE)]
    figures = [draw_quantikz(plan(circuit)) for circuit in circuits]
    figures += [program.circuit(expression).to_quantikz() for expression in expressions]
    bodies = "".join(figure.split(r"\begin{document}")[1].split(r"\end{document}")[0] + "\n\n" for figure in figures)
    preamble = r"\documentclass{article}\usepackage{tikz}\usetikzlibrary{quantikz}\begin{document}"
    for text in (draw_quantikz(plan(SPECIMENS["teleport"])), preamble + bodies + r"\end{document}"):
        (tmp_path / "a.tex").write_text(text)
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "a.tex"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert result.returncode == 0 and "Missing character" not in (tmp_path / "a.log").read_text(), result.stdout
