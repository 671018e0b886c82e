"""Compiles Signe programs far too wide for a matrix, from their text to a circuit."""

from collections.abc import Iterator

import protoq
from benchmarks.measuring import Row, best_time, under

_PRELUDE = """
flip q := if° q then ~0 else ~1
had q := if° q then ~- else ~+
guarded g c t := if° c then (~1, g t) else (~0, t)
"""


def nested_conditional(width: int) -> str:
    """An `if°` on each qubit but the last, one inside another, around a flip of the last."""
    names = [f"q{index}" for index in range(width)]
    body = f"flip {names[-1]}"
    for index in reversed(range(width - 1)):
        body = f"if° {names[index]} then (~1, {body}) else (~0, {', '.join(names[index + 1 :])})"
    return f"{_PRELUDE}main {' '.join(names)} := {body}"


def fourier_transform(width: int) -> str:
    names = [f"q{index}" for index in range(width)]
    lines = [f"r{step} q := if° q then e^(iπ/2^{step}) * ~1 else ~0" for step in range(1, width)]
    lines.append(f"main {' '.join(names)} :=")
    for index, target in enumerate(names):
        lines.append(f"  let {target} = had {target} in")
        for step, control in enumerate(names[index + 1 :], 1):
            lines.append(f"  let ({control}, {target}) = guarded r{step} {control} {target} in")
    return _PRELUDE + "\n".join([*lines, f"  ({', '.join(reversed(names))})"])


def _seconds(text: str, gates: dict[str, int]) -> float:
    found = protoq.loads(text, "sg").circuit().count().gates
    assert found == gates, found
    return best_time(lambda: protoq.loads(text, "sg").circuit())


def run() -> Iterator[Row]:
    yield under("Compile a nested conditional on 30 qubits", _seconds(nested_conditional(30), {"C29X": 1}), 1)
    seconds = _seconds(fourier_transform(30), {"H": 30, "CP": 435})
    yield Row("Compile a 30-qubit Fourier transform written with `if°`", f"{seconds:.3g} s", "", None)
