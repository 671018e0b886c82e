"""Builds and counts modular exponentiation at cryptographic sizes, each in a process of its own."""

from collections.abc import Iterator

from benchmarks.measuring import Row, python

_SCRIPT = """
import resource, sys, time
start = time.perf_counter()
import protoq
size = protoq.loads("import arith").eval(sys.argv[1])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(size, time.perf_counter() - start, peak)
"""


def run() -> Iterator[Row]:
    for bits, offset in ((1024, 105), (2048, 1557)):
        expression = f"size (modexp {bits} 2 (2 ^ {bits} - {offset}))"
        size, seconds, peak = python("-c", _SCRIPT, expression).split()
        measured = f"{int(size):,} gates in {float(seconds):.3g} s and {int(peak) / 1e9:.2f} GB"
        if bits == 1024:
            yield Row(f"`{expression}`", measured, "under 30 s and 2 GB", float(seconds) < 30 and int(peak) < 2e9)
        else:
            yield Row(f"`{expression}`", measured, "reported", None)
