"""Drives the page in Chromium. Every test also fails on a console message, a dialog or a request."""

import shutil

import pytest

import protoq
from tests.draw.specimens import SPECIMENS, optics

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = """
    --disable-gpu --disable-quic --no-first-run
    --disable-background-networking --disable-component-update --disable-sync
"""
HOSTILE = "<img src=x onerror=alert(1)>"
PROGRAM = f"""
def toffolis (a, b, c) =
  CCX (CCX (a, b, c))  -- </script>{HOSTILE}
def step (a, b, c) =
  let a = iterate 6 (lift H) a in
  apply (box toffolis, (a, b, c))
def main = box (\\wires -> apply (repeat (10 ^ 400) (invert (box step)), wires))
"""

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())


@pytest.fixture
def explore(browser, tmp_path):
    page, unwanted, files = browser.new_page(viewport={"width": 1300, "height": 800}), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, unwanted.append)
    page.on("request", lambda request: request.url.split("#")[0] in files or unwanted.append(request.url))

    def open_(circuit):
        circuit.save_picture(path := tmp_path / f"{len(files)}.html")
        files.append(path.as_uri())
        page.goto(files[-1])
        return page

    yield open_
    page.close()
    assert unwanted == []


def trail(page):
    return page.locator("#trail > *").all_inner_texts()


def test_with_the_mouse(explore):
    page = explore(protoq.loads(PROGRAM).circuit())
    assert "8.00 × 10⁴⁰⁰" in page.inner_text("#totals")
    page.locator(".call").click()
    page.get_by_role("button", name="Open toffolis†").click()
    assert trail(page) == ["main", "step†", "toffolis†"]
    page.locator(".mark").first.click()
    assert (page.inner_text("#place"), page.inner_text("#source mark")) == ("<input>:3", "CCX")
    assert HOSTILE in page.inner_text("#source .here") and page.locator("img").count() == 0
    page.go_back()
    assert trail(page) == ["main", "step†"]
    page.reload()
    page.locator("#trail button").click()
    assert trail(page) == ["main"]

    def share():
        return (
            page.locator(".frame", has_text="toffolis").bounding_box()["width"]
            / page.locator("#flame").bounding_box()["width"]
        )

    assert share() == pytest.approx(2 / 8, abs=0.01)
    page.get_by_role("button", name="T gates", exact=True).click()
    assert share() == pytest.approx(1, abs=0.01)
    page.get_by_role("button", name="Gates", exact=True).click()
    page.locator(".frame", has_text="<input>:5").click()
    assert (trail(page), page.locator(".mark.same").count()) == (["main", "step†"], 6)
    assert "iterate 6" in page.inner_text("#source .here")


def test_with_the_keyboard(explore):
    page = explore(protoq.loads("import arith").circuit("repeat 2 (adder 80)"))

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab", "Enter")
    assert trail(page) == ["circuit", "adder"] and page.inner_text("#position").startswith("1–")
    press("]", "ArrowRight", "ArrowRight")
    assert not page.inner_text("#position").startswith("1–") and page.locator("#source mark").count() == 1
    press("ArrowLeft", "ArrowLeft")
    assert page.inner_text("#position").startswith("1–")
    press("t", "Backspace")
    assert (trail(page), page.inner_text("[aria-pressed=true]")) == (["circuit"], "T gates")
    press("Enter")
    assert trail(page) == ["circuit", "adder"]


def test_every_kind_of_symbol_and_a_hostile_name(explore):
    for name in ("ancillas", "logic", "boxes"):
        assert explore(protoq.Circuit(SPECIMENS[name])).locator(".mark").count() >= 5
    assert "No wires" in explore(protoq.loads("").circuit("\\() -> ()")).inner_text("#drawing")
    page = explore(protoq.Circuit(optics(HOSTILE)))
    assert HOSTILE in page.locator("svg text").all_text_contents() and page.locator("img").count() == 0
