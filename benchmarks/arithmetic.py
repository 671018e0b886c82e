"""Builds, counts, profiles and draws modular exponentiation at cryptographic sizes, each in a process of its own."""

import io
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import Row, faster, python, within

_ROOT = Path(__file__).parent.parent
_FIRST_RELEASE = "95cf396"
_SCRIPT = """
import resource, sys, time
start = time.perf_counter()
sys.path.insert(0, sys.argv[1])
import protoq
arith = protoq.loads("import arith")
{setup}
value = {work}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(value, time.perf_counter() - start, peak)
"""
_MODEXP_512 = "modexp 512 2 (2 ^ 512 - 569)"
_MODEXP_1024 = "modexp 1024 2 (2 ^ 1024 - 105)"
_MODEXP_2048 = "modexp 2048 2 (2 ^ 2048 - 1557)"


class Run(NamedTuple):
    value: int
    seconds: float
    peak: int

    def __str__(self) -> str:
        return f"{self.value:,} gates in {self.seconds:.3g} s and {self.peak / 1e9:.2f} GB"


def _measure(work: str, tree: Path = _ROOT, setup: str = "") -> Run:
    value, seconds, peak = python("-c", _SCRIPT.format(work=work, setup=setup), str(tree)).split()
    return Run(int(value), float(seconds), int(peak))


def _at_first_release(work: str) -> Run | None:
    """None outside a clone that has that commit."""
    try:
        command = ["git", "-C", str(_ROOT), "archive", "--format=zip", _FIRST_RELEASE, "protoq", "stdlib"]
        archive = subprocess.run(command, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        return _measure(work, Path(folder))


def run() -> Iterator[Row]:
    ours = _measure(f"arith.eval('size ({_MODEXP_1024})')")
    yield Row(f"`size ({_MODEXP_1024})`", str(ours), "under 30 s and 2 GB", ours.seconds < 30 and ours.peak < 2e9)

    title, work = f"`size ({_MODEXP_2048})`", f"arith.eval('size ({_MODEXP_2048})')"
    ours, theirs = _measure(work), _at_first_release(work)
    yield Row(title, str(ours), "the gates of the first release", theirs and ours.value == theirs.value)
    if theirs:
        yield faster("The same, in time", ours.seconds, "the first release", theirs.seconds, 3)
        memory = f"{ours.peak / 1e9:.2f} GB; the first release {theirs.peak / 1e9:.2f} GB"
        yield Row("The same, in memory", memory, "at most half", 2 * ours.peak <= theirs.peak)

    built = f"circuit = arith.circuit('{_MODEXP_512}'); start = time.perf_counter()"
    plain = _measure("circuit.count().size", setup=built)
    for by in ("circuit", "line"):
        profiled = _measure(f"circuit.count(by='{by}').size", setup=built)
        yield within(
            f"`count --by {by}` of a 512-bit `modexp`, once built", profiled.seconds, "`count`", plain.seconds, 2
        )

    page = _measure(f"len(arith.circuit('{_MODEXP_1024}').to_html().encode())")
    measured = f"{page.value / 1e6:.1f} MB, written in {page.seconds:.3g} s"
    yield Row("The web page of the 1,024-bit `modexp`", measured, "under 10 MB", page.value < 1e7)
