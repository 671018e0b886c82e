"""Building circuits from `.pq` programs, starting up, and checking."""

import json
from collections.abc import Iterator
from itertools import count
from math import pi
from pathlib import Path

import protoq
from benchmarks.measuring import Row, best_time, faster, python, under, within
from protoq.cli.editor.analysis import analyse

ROUNDS, WIDTH = 5_000, 100
EXAMPLES = Path(__file__).parent.parent / "examples"

LADDER = """
def down q rest =
  case rest of {
    [] -> [q]
  | r :: rest -> let (q, r) = CNOT (H q, r) in q :: down (T r) rest
  }
def rounds n qs =
  if n == 0 then qs else case qs of { [] -> [] | q :: rest -> rounds (n - 1) (down q rest) }
def ladder n width = box[Qubit^width] (rounds n)
"""

INDEXED_LADDER = """
def ladder n width = box (\\(qs : Qubit^width) -> do {
  for _ in range 0 n {
    for i in range 0 (width - 1) { H qs[i]; CNOT (qs[i], qs[i + 1]); T qs[i + 1] }
  }
  return qs
})
"""

RECURSIVE_QFT = """
def rotate angle target controls =
  case controls of {
    [] -> (target, [])
  | c :: rest ->
      let (c, target) = CP angle (c, target) in
      let (target, rest) = rotate (angle / 2) target rest in
      (target, c :: rest)
  }
def transform qs done =
  case qs of { [] -> done | q :: rest -> let (q, rest) = rotate (pi / 2) (H q) rest in transform rest (q :: done) }
def fourier qs = transform qs []
"""

INDEXED_QFT = """
def fourier (qs : Qubit^n) = do {
  for i in range 0 n {
    H qs[i];
    for j in range (i + 1) n { CP (pi / 2 ^ (j - i)) (qs[j], qs[i]) }
  }
  return reverse qs
}
"""

NEIGHBOURS = """
def chain n = box (\\(qs : Qubit^n) -> do {
  for i in range 0 (n - 1) { control qs[i] { H qs[i + 1]; T qs[i + 1] } }
  return qs
})
"""

QSHARP_LADDER = """
operation Ladder(rounds : Int, width : Int) : Unit {
    use qs = Qubit[width];
    for _ in 1..rounds {
        for i in 0..width - 2 { H(qs[i]); CNOT(qs[i], qs[i + 1]); T(qs[i + 1]); }
    }
}
"""

GROWTH = """
import json, sys, time, tracemalloc
import protoq
program = protoq.loads(sys.argv[1])
program.eval("ladder 1 2")
expression = f"ladder {sys.argv[2]} 100"
seconds = []
for _ in range(3):
    start = time.perf_counter()
    circuit = program.eval(expression)
    seconds.append(time.perf_counter() - start)
    del circuit
tracemalloc.start()
circuit = program.eval(expression)
print(json.dumps([min(seconds), tracemalloc.get_traced_memory()[1], program.eval(f"size ({expression})")]))
"""


def qiskit_ladder() -> int:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(WIDTH)
    for _ in range(ROUNDS):
        for i in range(WIDTH - 1):
            circuit.h(i)
            circuit.cx(i, i + 1)
            circuit.t(i + 1)
    return circuit.size()


def qiskit_qft(width: int) -> int:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(width)
    for target in range(width):
        circuit.h(target)
        angle = pi
        for control in range(target + 1, width):
            angle /= 2
            circuit.cp(angle, control, target)
    return circuit.size()


def ladder() -> Iterator[Row]:
    from qdk import qsharp

    def ours(program: str = LADDER) -> int:
        return protoq.loads(program).eval(f"size (ladder {ROUNDS} {WIDTH})")

    def theirs() -> int:
        return qsharp.logical_counts(f"Ladder({ROUNDS}, {WIDTH})")["tCount"]

    qsharp.eval(QSHARP_LADDER)
    assert ours() == ours(INDEXED_LADDER) == qiskit_ladder() == 3 * theirs()
    seconds, work = best_time(ours, 5), f"{ROUNDS:,} rounds of H, CNOT, T down {WIDTH} qubits, gate by gate"
    yield faster(work, seconds, "Qiskit", best_time(qiskit_ladder), 10)
    yield faster(work, seconds, "Q#", peer := best_time(theirs, 5), 3)
    yield faster("The same, with `for` and indices", best_time(lambda: ours(INDEXED_LADDER), 5), "Q#", peer, 2)


def fourier() -> Iterator[Row]:
    def ours() -> int:
        return protoq.loads("import qft").eval("size (qft 1000)")

    assert ours() == qiskit_qft(1000)
    yield faster("`size (qft 1000)`", best_time(ours, 5), "Qiskit", best_time(lambda: qiskit_qft(1000)), 4)


def indexed_fourier() -> Iterator[Row]:
    def size(program: str) -> int:
        return protoq.loads(program).eval("size (box[Qubit^1000] fourier)")

    assert size(INDEXED_QFT) == size(RECURSIVE_QFT) == 1000 * 1001 // 2
    indexed, recursive = best_time(lambda: size(INDEXED_QFT), 5), best_time(lambda: size(RECURSIVE_QFT), 5)
    yield within("An indexed QFT on 1,000 qubits", indexed, "by recursion", recursive, 1.5)


def neighbours() -> Iterator[Row]:
    def size(width: int) -> int:
        return protoq.loads(NEIGHBOURS).eval(f"size (chain {width})")

    assert size(5_000) == 2 * 4_999
    large, small = best_time(lambda: size(50_000)), best_time(lambda: size(5_000))
    yield within("A `control` block on each neighbouring pair of 50,000 qubits", large, "5,000 qubits", small, 12)


def whole_process() -> Iterator[Row]:
    huge = "size (repeat (10^7) (repeat (5 * 10^5) (box (\\q -> T (H q)))))"
    assert python("-m", "protoq", "run", "-e", huge).strip() == str(10**13)
    yield under(
        "The size of 10^13 gates, whole process", best_time(lambda: python("-m", "protoq", "run", "-e", huge)), 1
    )
    ours = best_time(lambda: python("-m", "protoq", "run", str(EXAMPLES / "teleport.pq")), 9)
    theirs = best_time(lambda: python("-c", "import qiskit"), 9)
    yield within("`protoq run examples/teleport.pq`", ours, "`import qiskit`", theirs, 0.5)


def growth() -> Iterator[Row]:
    small, large = (json.loads(python("-c", GROWTH, LADDER, str(rounds))) for rounds in (3_368, 33_680))
    each = large[1] / large[2]
    yield Row("Peak memory of a flat circuit of 10^7 gates", f"{each:.0f} bytes a gate", "under 100", each < 100)
    time, memory = large[0] / small[0], large[1] / small[1]
    measured = f"time {time:.1f} times ({large[0]:.2g} s), memory {memory:.1f} times"
    yield Row("From 10^6 to 10^7 gates", measured, "linear: at most 12 times", max(time, memory) <= 12)


def chained(lines: int) -> str:
    """A program in which each definition calls the one before."""
    definition = "def f{n} k (a, b) =\n  let (a, b) = CNOT (H a, RZ (pi / 2 ^ k) b) in\n"
    definition += "  if k == 0 then (a, b)\n  else f{before} (k - 1) (T b, a)\n"
    return "".join(definition.format(n=n, before=max(n - 1, 0)) for n in range(lines // 4))


def checking() -> Iterator[Row]:
    short, long = chained(2_000), chained(20_000)
    large, small = best_time(lambda: protoq.loads(long)), best_time(lambda: protoq.loads(short))
    yield within("Checking 20,000 lines", large, "2,000 lines", small, 12)


def editing() -> Iterator[Row]:
    """The edit is to the definition that all the others need, and moves every line."""
    text, edits = chained(2_000), count(1)
    analysis = analyse(text, "main.pq", None, None)

    def edit() -> None:
        nonlocal analysis
        analysis = analyse(text.replace("H a", "S (H a)" + "\n" * next(edits), 1), "main.pq", None, analysis)
        assert not analysis.faults

    again, whole = best_time(edit, 9), best_time(lambda: protoq.loads(text))
    yield within("The language server, after an edit in 2,000 lines", again, "a whole check", whole, 0.1)


def run() -> Iterator[Row]:
    for part in (ladder, fourier, indexed_fourier, neighbours, whole_process, growth, checking, editing):
        yield from part()
