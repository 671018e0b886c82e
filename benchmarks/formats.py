"""Reading each format, beside Qiskit's load of as many lines of OpenQASM 2."""

import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from qiskit import qasm2

import protoq
from benchmarks.measuring import Row, best_time, within

LINES = 100_000
QUBITS = 192

Gates = list[tuple[str, float | None, list[int]]]


def seeded(count: int, angles: bool) -> Gates:
    """Clifford+T and Toffoli gates as in arithmetic benchmarks, or with a new angle on every other line."""
    rng = random.Random(0)
    gates: Gates = []
    for line in range(count):
        name, width = rng.choice([("h", 1), ("t", 1), ("tdg", 1), ("cx", 2), ("cx", 2), ("ccx", 3)])
        name, angle, width = ("rz", rng.uniform(-3, 3), 1) if angles and line % 2 else (name, None, width)
        gates.append((name, angle, rng.sample(range(QUBITS), width)))
    return gates


def openqasm(version: int, gates: Gates) -> list[str]:
    header = [
        f"OPENQASM {version}.0;",
        f'include "{"qelib1" if version == 2 else "stdgates"}.inc";',
        f"qreg q[{QUBITS}];",
    ]
    return header + [
        f"{name}{f'({angle})' if angle else ''} {','.join(f'q[{qubit}]' for qubit in qubits)};"
        for name, angle, qubits in gates
    ]


def quipper(gates: Gates) -> list[str]:
    wires = ", ".join(f"{qubit}:Qbit" for qubit in range(QUBITS))
    heads = {"h": 'QGate["H"]', "t": 'QGate["T"]', "tdg": 'QGate["T"]*', "cx": 'QGate["not"]', "ccx": 'QGate["not"]'}
    lines = []
    for name, angle, (*controls, target) in gates:
        head = f'QRot["exp(-i%Z)",{angle / 2}]' if angle else heads[name]
        guards = f" with controls=[{','.join(f'+{control}' for control in controls)}]" if controls else ""
        lines.append(f"{head}({target}){guards} with nocontrol")
    return [f"Inputs: {wires}", *lines, f"Outputs: {wires}"]


def qc(gates: Gates) -> list[str]:
    heads = {"h": "H", "t": "T", "tdg": "T*", "cx": "tof", "ccx": "tof"}
    lines = [" ".join([heads.get(name, f"Rz({angle})"), *map(str, qubits)]) for name, angle, qubits in gates]
    return [".v " + " ".join(map(str, range(QUBITS))), "BEGIN", *lines, "END"]


def stim(gates: Gates) -> list[str]:
    """The nearest Clifford gates, with a measurement for each rotation."""
    heads = {"h": "H", "t": "S", "tdg": "S_DAG", "cx": "CX", "ccx": "CZ", "rz": "MR"}
    return [" ".join([heads[name], *map(str, qubits[:2])]) for name, _, qubits in gates]


FORMATS: list[tuple[str, str, Callable[[Gates], list[str]]]] = [
    ("OpenQASM 2", "qasm", partial(openqasm, 2)),
    ("OpenQASM 3", "qasm", partial(openqasm, 3)),
    ("Quipper", "quipper", quipper),
    (".qc", "qc", qc),
    ("Stim", "stim", stim),
]


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(extension: str, lines: list[str], load: Callable[[Path], object], runs: int = 3) -> float:
            (path := Path(folder, f"long.{extension}")).write_text("\n".join(lines) + "\n")
            return best_time(lambda: load(path), runs)

        def ours(path: Path) -> object:
            return protoq.load(path).circuit()

        qiskits = partial(qasm2.load, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        for kind, angles in (("Clifford+T", False), ("half of them rotations", True)):
            longer = seeded(4 * LINES, angles)
            theirs = seconds("qasm", openqasm(2, longer[:LINES]), qiskits)
            for name, extension, write in FORMATS:
                time = seconds(extension, write(longer[:LINES]), ours)
                yield within(f"Reading {LINES:,} lines of {name}, {kind}", time, "Qiskit", theirs, 3)
                if not angles:
                    growth = seconds(extension, write(longer), ours, runs=1)
                    yield within(f"Reading {4 * LINES:,} lines of {name}", growth, "a quarter of them", time, 6)
