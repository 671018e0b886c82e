"""Small circuits and chips for the tests, written as text."""

import protoq
from protoq.circuit.builder import Builder
from protoq.circuit.gates import GATES
from protoq.circuit.shapes import BIT, QUBIT, qubits, tuple_shape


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


def qasm(body):
    return protoq.loads(f'OPENQASM 3.0; include "stdgates.inc"; {body}', "qasm").circuit()


def random_dynamic_circuit(rng, most=4, length=14):
    builder = Builder(tuple_shape([QUBIT, QUBIT, BIT]))
    for wire in (0, 1):
        builder.gate(GATES["T"], wire)
    for _ in range(rng.randint(3, length)):
        alive = {kind: [wire for wire, own in builder.alive.items() if own is kind] for kind in (QUBIT, BIT)}
        for wires in alive.values():
            rng.shuffle(wires)
        choices = "H RY RY T CNOT CNOT CP CZ SWAP measure measure meas reset discard init0 init1"
        gate = GATES[rng.choice(f"{choices} bit bit_not bit_copy bit_xor bit_and discard_bit".split())]
        if rng.random() < 0.1:
            builder.barrier(rng.sample(list(builder.alive), rng.randint(0, len(builder.alive))))
        if len(builder.alive) - len(gate.inputs) + len(gate.outputs) > most:
            continue
        if all(gate.inputs.count(kind) <= len(wires) for kind, wires in alive.items()):
            wires = [alive[kind].pop() for kind in gate.inputs]
            guards = alive[BIT][: rng.randint(0, 2)] if gate.matrix or gate is GATES["bit_not"] else []
            parameters = {float: (rng.uniform(0, 3),), bool: (rng.random() < 0.5,), None: ()}[gate.parameter]
            builder.gate(gate, *wires, parameters=parameters, conditions=guards)
    for wire, kind in list(builder.alive.items()):
        if kind is QUBIT:
            builder.gate(GATES["RY"], wire, parameters=(1.0,))
    return protoq.Circuit(builder.finish(rng.sample(list(builder.alive), len(builder.alive))))


def write_chip(folder, qubits, couplers, top=""):
    """Each qubit is the TOML of its other keys, and `couplers` maps pairs of numbers to theirs."""
    tables = [f'[[qubits]]\nname = "q{i}"\n{keys}' for i, keys in enumerate(qubits)]
    tables += [f'[[couplers]]\nqubits = ["q{a}", "q{b}"]\n{keys or ""}' for (a, b), keys in couplers.items()]
    path = folder / "chip.toml"
    path.write_text("\n".join([top, *tables]))
    return path
