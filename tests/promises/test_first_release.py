"""Programs, calls and files of the first release (commit 95cf396) still work. Its records are never refreshed."""

import json
from pathlib import Path

import pytest

from tests.promises import observing

RELEASE = Path(__file__).with_name("first_release")
SOLVER_TOLERANCE = 1e-4


def promised(part):
    return json.loads((RELEASE / f"{part}.json").read_text(encoding="utf-8"))


def assert_keeps(found, expected, tolerance):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_keeps(found.get(key, 0), value, tolerance)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_keeps(*pair, tolerance)
    else:
        assert found == (pytest.approx(expected, abs=tolerance) if isinstance(expected, float) else expected)


@pytest.mark.parametrize("name", promised("results"))
def test_files_give_their_results(name):
    tolerance = SOLVER_TOLERANCE if name.endswith(".pstt") else 1e-9
    assert_keeps(observing.results(RELEASE / name), promised("results")[name], tolerance)


def test_the_library_keeps_its_types():
    types = observing.library_types()
    assert {name: types.get(name) for name in promised("library")} == promised("library")


def test_python_calls_keep_their_arguments():
    names = observing.python_names()
    for name, before in promised("python").items():
        # An argument that was required may gain a default.
        now = [word.split("=")[0] if word.split("=")[0] in before else word for word in names[name]]
        positional = before[: before.index("*")] if "*" in before else before
        assert now[: len(positional)] == positional, name
        assert set(before) - {"*"} <= set(now), name
        assert all("=" in added or "*" in added for added in set(now) - set(before)), name


def test_commands_keep_their_flags():
    flags = observing.flags()
    for command, before in promised("flags").items():
        assert set(before) <= set(flags[command]), command


@pytest.mark.parametrize("command", promised("json"))
def test_json_keeps_its_keys(command):
    assert set(promised("json")[command]) <= set(observing.json_keys(command, RELEASE))
