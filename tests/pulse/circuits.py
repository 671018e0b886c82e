"""Small circuits and chips for the tests, written as text."""

import protoq
from protoq.circuit.builder import Builder
from protoq.circuit.gates import GATES
from protoq.circuit.shapes import qubits


def circuit(width, text):
    """`"H 0, delay:50 0, CNOT 0 1"`. The outputs are the wires left alive, in the order of their numbers."""
    builder = Builder(qubits(width))
    for step in filter(str.strip, text.split(",")):
        head, *wires = step.split()
        name, *parameters = head.split(":")
        gate = GATES[name]
        builder.gate(gate, *map(int, wires), parameters=tuple(gate.parameter(float(value)) for value in parameters))
    return protoq.Circuit(builder.finish(sorted(builder.alive)))


def ghz(width):
    return circuit(width, ", ".join(["H 0", *(f"CNOT {i} {i + 1}" for i in range(width - 1))]))


def write_chip(folder, qubits, couplers):
    """Each qubit is the TOML of its other keys, and `couplers` maps pairs of numbers to theirs."""
    tables = [f'[[qubits]]\nname = "q{i}"\n{keys}' for i, keys in enumerate(qubits)]
    tables += [f'[[couplers]]\nqubits = ["q{a}", "q{b}"]\n{keys}' for (a, b), keys in couplers.items()]
    path = folder / "chip.toml"
    path.write_text("\n".join(tables))
    return path
