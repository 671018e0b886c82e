"""T counts and times of `optimize` and `minimize_t` on the Feynman circuits, beside tzap and PyZX."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pyzx
import tzap

import protoq
from benchmarks.measuring import Row, best_time, python, under, within

CORPUS = Path(__file__).resolve().parents[2] / "shared/corpus/qasm/feynman"
TOHPE = {"gf2^4_mult": 59, "gf2^5_mult": 85, "gf2^10_mult": 331}
"""The T counts of its author's program."""
_MOST_T_GATES_FOR_PYZX = 600

_MODEXP = """
import time, protoq
program = protoq.loads("import arith\\ndef main = modexp 1024 2 (2 ^ 1024 - 105)")
start = time.perf_counter()
print(program.eval("tcount (optimize main)"), time.perf_counter() - start, program.eval("tcount (decompose main)"))
"""


def run() -> Iterator[Row]:
    texts = {path.stem: path.read_text() for path in sorted(CORPUS.glob("*.qasm"))}
    if not texts:
        yield Row("The Feynman circuits", f"skipped: none in `{CORPUS}`", "", None)
    for name, text in texts.items():
        yield _t_counts(name, text)
    for name in texts.keys() & {"hwb8", "gf2^32_mult"}:
        theirs = best_time(lambda name=name: _tzap(texts[name]))
        yield within(f"Time of `optimize` on `{name}`", _time(_reader(texts[name])), "tzap", theirs, 20)
    yield from _growth()
    yield from _library()


def _tzap(text: str) -> int:
    """Its default level. It leaves Toffoli gates whole unless asked."""
    return tzap.optimize_qasm(text, decompose_ccx=True).report.output.t


def _pyzx(text: str) -> int:
    graph = pyzx.Circuit.from_qasm(text).to_basic_gates().to_graph()
    pyzx.full_reduce(graph)
    return pyzx.tcount(graph)


def _t_counts(name: str, text: str) -> Row:
    source = _reader(text)()
    results = source.optimize(), source.minimize_t()
    plain, optimized, minimized = (circuit.count().tcount for circuit in (source.decompose(), *results))
    verdicts = {source.check_faithful(result).verdict for result in results}
    theirs = _tzap(text)
    peers = f"tzap {theirs:,}" + (f", PyZX {_pyzx(text):,}" if plain <= _MOST_T_GATES_FOR_PYZX else "")
    measured = f"{plain:,}; {optimized:,}; {minimized:,}, {' and '.join(sorted(verdicts))}. {peers}"
    target = "`optimize` at most tzap" + (f"; `minimize_t` within 5% of {TOHPE[name]}" if name in TOHPE else "")
    met = minimized <= optimized <= theirs and minimized <= 1.05 * TOHPE.get(name, minimized) and verdicts == {"proved"}
    return Row(f"T gates of `{name}`: decomposed; `optimize`; `minimize_t`", measured, target, met)


def _reader(text: str) -> Callable[[], protoq.Circuit]:
    return lambda: protoq.loads(text, "qasm").circuit()


def _time(make: Callable[[], protoq.Circuit], runs: int = 3) -> float:
    """A circuit remembers its optimised form, so each run takes a new one. Making it is not timed."""
    times = []
    for circuit in [make() for _ in range(runs)]:
        start = time.perf_counter()
        circuit.optimize()
        times.append(time.perf_counter() - start)
    return min(times)


def _polynomial_product(bits: int) -> str:
    """The Toffoli gates of a multiplier in GF(2^n): one for each pair of bits."""
    gates = [f"ccx q[{a}],q[{bits + b}],q[{2 * bits + (a + b) % bits}];" for a in range(bits) for b in range(bits)]
    return "\n".join(['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{3 * bits}];", *gates])


def _growth() -> Iterator[Row]:
    small, large = (_time(_reader(_polynomial_product(bits)), runs) for bits, runs in ((32, 3), (128, 1)))
    measured = f"{small:.3g} s for 15,360 gates; {large:.3g} s for 16 times as many: {large / small:.1f} times as long"
    yield Row(
        "Growth of `optimize`, from a 32-bit multiplier to a 128-bit one", measured, "under 32", large < 32 * small
    )


def _library() -> Iterator[Row]:
    library = protoq.loads("import arith")
    for expression, most in (("optimize (adder 64)", 504), ("minimize_t (carry_adder 64)", 252)):
        tcount = library.eval(f"tcount ({expression})")
        yield Row(f"T gates of `{expression}`", f"{tcount:,}", f"at most {most}", tcount <= most)
    optimized, seconds, plain = python("-c", _MODEXP).split()
    work, share = "`tcount (optimize (modexp 1024 2 (2 ^ 1024 - 105)))`", int(optimized) / int(plain)
    yield under(f"Time of {work}", float(seconds), 120)
    yield Row(work, f"{int(optimized):,}, which is {share:.3f} of `decompose`", "at most 0.6", share <= 0.6)
