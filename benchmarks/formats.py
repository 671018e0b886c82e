"""Importing OpenQASM, beside Qiskit's own load of the same file."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from qiskit import qasm2

import protoq
from benchmarks.measuring import Row, best_time, within

LINES = 170_000
QUBITS = 192


def program(angles: bool) -> str:
    """Seeded gates: Clifford+T and Toffoli as in arithmetic benchmarks, or with a new angle on every other line."""
    rng = random.Random(0)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{QUBITS}];"]
    while len(lines) < LINES:
        name, width = rng.choice([("h", 1), ("t", 1), ("tdg", 1), ("cx", 2), ("cx", 2), ("ccx", 3)])
        if angles and len(lines) % 2:
            name, width = f"{rng.choice(['rx', 'ry', 'rz'])}({rng.uniform(-3, 3)})", 1
        lines.append(f"{name} {','.join(f'q[{qubit}]' for qubit in rng.sample(range(QUBITS), width))};")
    return "\n".join(lines) + "\n"


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.qasm")
        for kind, angles in (("Clifford+T", False), ("half of them rotations", True)):
            path.write_text(program(angles))
            ours = best_time(lambda: protoq.load(path).circuit())
            theirs = best_time(lambda: qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS))
            yield within(f"Importing {LINES:,} lines of OpenQASM 2, {kind}", ours, "Qiskit", theirs, 3)
