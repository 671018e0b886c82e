import matplotlib
import pytest

from protoq import ProtoqError
from protoq.draw.figures import figure_bytes, figure_format, new_figure


def plot():
    figure = new_figure(3, 2)
    axes = figure.subplots()
    axes.bar(["$\\nonsense{$", "<b>&\x1b"], [1, 200], label="$\\also{$")
    axes.set(title="$\\frac$ 量子", yscale="log")
    axes.legend()
    return figure


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_bytes_repeat_and_text_is_never_mathematics(format, start):
    settings = {key: matplotlib.rcParams[key] for key in ("text.parse_math", "svg.hashsalt", "pdf.fonttype")}
    content = figure_bytes(plot(), format)
    assert content.startswith(start)
    assert content == figure_bytes(plot(), format)
    assert all(matplotlib.rcParams[key] == value for key, value in settings.items())


def test_the_format_is_the_extension_in_any_case():
    assert [figure_format(name) for name in ("a.svg", "b.c.PNG", "d/e.Pdf")] == ["svg", "png", "pdf"]


@pytest.mark.parametrize("name", ["a.jpg", "svg", ""])
def test_other_extensions_are_refused(name):
    with pytest.raises(ProtoqError, match="kind of picture"):
        figure_format(name)
