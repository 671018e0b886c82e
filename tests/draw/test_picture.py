import io
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread

import protoq
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import UNIT
from protoq.draw.picture import draw_picture
from protoq.draw.planning import plan
from tests.draw.specimens import SPECIMENS, bell, fourier, optics


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize("name", SPECIMENS)
@pytest.mark.parametrize("timed", [False, True])
def test_all_text_is_inside_the_page_and_clear_of_other_text(name, timed):
    figure = draw_picture(plan(SPECIMENS[name], timed), width=5)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer).padded(-1) for text in figure.axes[0].texts]
    assert figure.get_figwidth() <= 5
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_what_is_written():
    assert sorted(words(draw_picture(plan(fourier(2))))) == ["H", "H", "P(π/2)", "out 0", "out 1", "q₀", "q₁"]
    assert {"qft† ×10¹²", "bell ×1000"} <= set(words(draw_picture(plan(SPECIMENS["boxes"]))))
    assert "size: 20100" in words(draw_picture(plan(fourier(200))))
    assert words(draw_picture(plan(Builder(UNIT).finish([])))) == ["(no wires and no gates)"]


def test_a_time_axis_is_to_scale_unless_it_says_otherwise():
    figure = draw_picture(plan(bell(), timed=True))
    x = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert x["60"] - x["0"] == pytest.approx(3 * (x["20"] - x["0"]))
    assert {"time (ns)", "q0.0", "q0.1", "q0.2", "q1.1"} <= x.keys()
    assert "time (ns), not to scale" in words(draw_picture(plan(SPECIMENS["teleport"], timed=True)))


def test_files(tmp_path):
    circuit = protoq.Circuit(SPECIMENS["teleport"])
    for name in ("a.svg", "a.PNG", "a.pdf"):
        circuit.save_picture(tmp_path / name)
    assert (tmp_path / "a.svg").read_bytes().decode() == circuit.to_svg() == circuit._repr_svg_()
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    pixels = imread(io.BytesIO((tmp_path / "a.PNG").read_bytes()))
    assert 0.01 < (pixels[..., 0] < 0.5).mean() < 0.2


def test_a_name_stays_text():
    root = ElementTree.fromstring(protoq.Circuit(optics("--><script>$\\x{$&量")).to_svg())
    assert root.tag.endswith("svg")
    assert not [node for node in root.iter() if "script" in node.tag]


@pytest.mark.parametrize(
    ("path", "arguments", "message"),
    [("a.jpg", {}, "kind of picture"), ("no/a.svg", {}, "cannot write"), ("a.svg", {"width": -1}, "inches")],
)
def test_bad_arguments(tmp_path, path, arguments, message):
    with pytest.raises(protoq.ProtoqError, match=message):
        protoq.Circuit(bell()).save_picture(tmp_path / path, **arguments)
    assert not list(tmp_path.iterdir())
