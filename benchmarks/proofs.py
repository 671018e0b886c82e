"""Equality of the Feynman circuits and their optimised forms against mqt.qcec, and claims about wide arithmetic.

`PROTOQ_FEYNMAN` names a folder of OpenQASM files from github.com/meamy/feynman. tzap and PyZX make the pairs, and a
faulty one loses a gate. Each pair, and each claim, has a process of its own. Times are processor seconds.
"""

import json
import os
import random
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row, faster, python

FOLDER = Path(os.environ.get("PROTOQ_FEYNMAN", Path(__file__).parents[2] / "shared" / "corpus" / "qasm" / "feynman"))
PEER_SECONDS = 10
_MOST_LINES_FOR_PYZX = 200

_PEER = """
import signal, sys, time
from mqt import core, qcec
first, second = map(core.load, sys.argv[1:3])
signal.setitimer(signal.ITIMER_PROF, float(sys.argv[3]))
start = time.process_time()
verdict = qcec.verify(first, second).equivalence.name
print(verdict, time.process_time() - start)
"""
_PEER_VERDICTS = {"equivalent": "proved", "equivalent_up_to_global_phase": "proved", "not_equivalent": "refuted"}

_PAIRS = """
import json, sys, time
import protoq, protoq.verify.chain
found = []
for files in json.loads(sys.argv[1]):
    first, second = (protoq.load(file).circuit() for file in files)
    start = time.process_time()
    found.append([first.check_equal(second).verdict, time.process_time() - start])
print(json.dumps(found))
"""

_CLAIM = """
import resource, sys, time
import protoq
program = protoq.loads("import arith\\nimport qft\\ncheck " + sys.argv[1])
with protoq.limits(terms=1):
    verdict = program.check().checks[0].verdict
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(verdict, time.process_time(), peak)
"""

_ENGINES_ALONE = """
import resource, sys, time
import protoq
from protoq.verify import chain, engines, findings
left, right = (protoq.loads("import arith").circuit(side)._circuit for side in sys.argv[1:])
start = time.process_time()
found = engines.equal(left, right, findings.Budget(chain.allowance([left, right])))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(type(found).__name__, time.process_time() - start, peak)
"""


def run() -> Iterator[Row]:
    yield from _feynman()
    for claim in (
        "decompose (adder 1024) ~ adder 1024",
        "decompose (qft 64) ~ qft 64",
        "adder 2048 : clean",
        "minimize_t (carry_adder 64) ~ carry_adder 64",
    ):
        verdict, seconds, gigabytes = _measure(_CLAIM, claim)
        met = verdict == "proved" and seconds < 10 and gigabytes < 1
        yield Row(f"`{claim}`", f"{verdict} in {seconds:.3g} s and {gigabytes:.2f} GB", "proved in 10 s and 1 GB", met)
    yield _widest_adder()
    yield _beyond_every_engine()


def _measure(script: str, *arguments: str) -> tuple[str, float, float]:
    verdict, seconds, peak = python("-c", script, *arguments).split()
    return verdict.lower(), float(seconds), int(peak) / 1e9


def _widest_adder() -> Row:
    measured = "none"
    for bits in (128, 256, 512, 1024, 2048, 4096):
        verdict, seconds, _ = _measure(_ENGINES_ALONE, f"minimize_t (carry_adder {bits})", f"adder {bits}")
        if verdict != "proved":
            break
        measured = f"{bits:,} bits in {seconds:.3g} s"
    return Row("The widest `minimize_t (carry_adder n) ~ adder n` proved, doubling n", measured, "reported", None)


def _beyond_every_engine() -> Row:
    exchanged = "box[Qubit^32 * Qubit^32 * Qubit^32] (\\(a, b, c) -> (b, a, c))"
    commuted = f"compose ({exchanged}) (compose (multiplier 32) ({exchanged}))"
    finding, seconds, gigabytes = _measure(_ENGINES_ALONE, "multiplier 32", commuted)
    measured, met = f"{finding} after {seconds:.3g} s and {gigabytes:.2f} GB", seconds <= 5 and gigabytes <= 1
    return Row("The engines before Pauli propagation, on a·b = b·a at 32 bits", measured, "at most 5 s and 1 GB", met)


def _feynman() -> Iterator[Row]:
    if not (sources := sorted(FOLDER.glob("*.qasm"))):
        yield Row("The Feynman circuits", "not run: set `PROTOQ_FEYNMAN`", "", None)
        return
    with tempfile.TemporaryDirectory() as scratch:
        pairs = [pair for source in sources for pair in _pairs(source, Path(scratch))]
        ours = json.loads(python("-c", _PAIRS, json.dumps([files for files, _ in pairs])))
        theirs = [_peer(*files) for files, _ in pairs]
    right = sum(verdict == truth for (verdict, _), (_, truth) in zip(ours, pairs, strict=True))
    measured = f"{right} of {len(pairs)} in {sum(seconds for _, seconds in ours):.3g} s"
    yield Row("Feynman circuits against optimised and faulty forms", measured, "all decided", right == len(pairs))
    both = [(own[1], peer[1]) for own, peer in zip(ours, theirs, strict=True) if peer[0] is not None]
    work = f"The {len(both)} of those that mqt.qcec decides in {PEER_SECONDS} s"
    yield faster(work, sum(own for own, _ in both), "mqt.qcec", sum(peer for _, peer in both), 5)


def _pairs(source: Path, scratch: Path) -> Iterator[tuple[list[str], str]]:
    import pyzx

    forms = [scratch / f"{source.stem}.tzap.qasm"]
    python("-m", "tzap", str(source), "-o", str(forms[0]), "--decompose-ccx")
    if source.read_text().count("\n") <= _MOST_LINES_FOR_PYZX:
        graph = pyzx.Circuit.load(str(source)).to_basic_gates().to_graph()
        pyzx.full_reduce(graph)
        forms.append(scratch / f"{source.stem}.pyzx.qasm")
        forms[1].write_text(pyzx.extract_circuit(graph).to_basic_gates().to_qasm())
    for form in forms:
        yield [str(source), str(form)], "proved"
    lines = forms[0].read_text().splitlines()
    gates = [index for index, line in enumerate(lines) if "[" in line and not line.startswith(("qreg", "creg"))]
    del lines[random.Random(source.name).choice(gates)]
    (faulty := scratch / f"{source.stem}.faulty.qasm").write_text("\n".join(lines))
    yield [str(source), str(faulty)], "refuted"


def _peer(first: str, second: str) -> tuple[str | None, float]:
    try:
        verdict, seconds = python("-c", _PEER, first, second, str(PEER_SECONDS)).split()
    except subprocess.CalledProcessError as error:
        if error.returncode != -signal.SIGPROF:
            raise
        return None, PEER_SECONDS
    return _PEER_VERDICTS.get(verdict), float(seconds)
