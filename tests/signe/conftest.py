import pytest

import protoq
from tests.conftest import ROOT

HELPERS = """
first (x, y) := x
copy x := (x, x)
observe x := let (r, _) = (x, x) in r
choose f t q := if° q then t else f
mix x y := x + y
twice f x := f (f x)
"""


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples" / "signe"


@pytest.fixture(scope="session")
def standard_text(examples):
    """The standard gates and some polymorphic functions, with the name `main` left free."""
    return (examples / "gates.sg").read_text(encoding="utf-8").replace("main :=", "epr :=") + HELPERS


@pytest.fixture(scope="session")
def standard(standard_text):
    return protoq.loads(standard_text, "sg")
