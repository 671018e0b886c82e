import contextlib
import io
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from protoq.cli.main import main

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--refresh", action="store_true", help="rewrite the expected messages beside the refused programs")


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    os.environ["PROTOQ_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["PROTOQ_DEBUG"] = "1"
    os.environ.pop("COLUMNS", None)


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli():
    """Run a command in this process."""

    def run(*words):
        out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = main([str(word) for word in words])
        return Finished(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())

    return run


@pytest.fixture
def refused(cli, request, monkeypatch):
    """Hold a command's error on a file against the `.err` file beside it."""

    def compare(path, command="check", *flags):
        monkeypatch.chdir(path.parent)
        result = cli(command, path.name, *flags)
        assert result.status == 1, result
        message = result.err.replace(f"{ROOT}{os.sep}", "")
        expected = path.with_suffix(".err")
        if request.config.getoption("--refresh"):
            expected.write_text(message, encoding="utf-8")
        assert message == expected.read_text(encoding="utf-8")

    return compare


@pytest.fixture(scope="session")
def shared():
    """The folder of public test files beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the public test files in ../shared are not here")
    return folder
