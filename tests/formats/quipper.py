"""A small reader of Quipper's ASCII format, written from its grammar. A bit becomes a qubit in a basis state."""

import re
from itertools import count

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Measure, Reset, library

_GATES = {
    "not": library.XGate, "Y": library.YGate, "Z": library.ZGate, "H": library.HGate, "S": library.SGate,
    "T": library.TGate, "swap": library.SwapGate, "CNot": library.XGate, "CSwap": library.SwapGate,
    "exp(-i%Z)": lambda t: library.RZGate(2 * t), "R(2pi/%)": lambda n: library.PhaseGate(2 * np.pi / n),
}  # fmt: skip
_CONTROLS = r"(?: with controls=\[((?:\+\d+c?,?)+)\])?"
_GATE = re.compile(rf'(?:(CNot|CSwap)|Q(?:Gate|Rot)\["([^"]+)"(?:,(\S+))?\](\*)?)\(([\d,]+)\){_CONTROLS}')
_PHASE = re.compile(rf"GPhase\(\) with t=(\S+){_CONTROLS}")
_EDGE = re.compile(r"[QC](Init|Term|Discard|Meas)([01]?)\((\d+)\)")
_CALL = re.compile(r'Subroutine(?:\(x(\d+)\))?\["([^"]+)", shape "[^"]*"\] \(([\d,]*)\) -> \(([\d,]*)\)')


def _numbers(text):
    return [int(number) for number in re.findall(r"\d+", text or "")]


def quipper_to_qiskit(text):
    """Output i ends on qubit i, or if the outputs are bits, in `out[i]`."""
    main, *parts = [part.splitlines() for part in text.split("\n\n")]
    subroutines = {part[0].split('"')[1]: part[3:] for part in parts}
    steps, alive = [], set(range(len(_numbers(main[0]))))

    def run(lines, inputs):
        wires = dict(zip(_numbers(lines[0]), inputs, strict=True))
        for line in lines[1:-1]:
            if found := _CALL.fullmatch(line):
                own = [wires.pop(wire) for wire in _numbers(found[3])]
                for _ in range(int(found[1] or 1)):
                    own = run(subroutines[found[2]], own)
                wires.update(zip(_numbers(found[4]), own, strict=True))
            elif found := _EDGE.fullmatch(line):
                edge(wires, found[1], found[2] == "1", int(found[3]))
            elif found := _PHASE.fullmatch(line):
                if not found[2]:
                    steps.append((library.GlobalPhaseGate(np.pi * float(found[1])), []))
            else:
                bare, name, parameter, inverse, targets, controls = _GATE.fullmatch(line).groups()
                gate = _GATES[bare or name](*[float(parameter)] if parameter else [])
                gate = gate.inverse() if inverse else gate
                gate = gate.control(len(_numbers(controls)), annotated=True) if controls else gate
                steps.append((gate, [wires[wire] for wire in _numbers(controls) + _numbers(targets)]))
        assert sorted(wires) == sorted(_numbers(lines[-1]))
        return [wires[wire] for wire in _numbers(lines[-1])]

    def edge(wires, kind, flip, wire):
        if kind == "Init":
            assert wire not in wires
            wires[wire] = next(qubit for qubit in count() if qubit not in alive)
            alive.add(wires[wire])
        if flip or kind in ("Discard", "Meas"):
            steps.append((library.XGate() if flip else Reset() if kind == "Discard" else Measure(), [wires[wire]]))
        if kind in ("Term", "Discard"):
            alive.remove(wires.pop(wire))

    outputs = run(main, sorted(alive))
    width = 1 + max([*outputs, *[qubit for _, qubits in steps for qubit in qubits]])
    circuit = QuantumCircuit(width, int("Cbit" in text))
    for operation, qubits in steps:
        circuit.append(operation, qubits, [0] * operation.num_clbits)
    if "Cbit" in main[-1]:
        circuit.add_register(out := ClassicalRegister(len(outputs), "out"))
        circuit.measure(outputs, out)
    else:
        circuit.append(library.PermutationGate([*dict.fromkeys([*outputs, *range(width)])]), range(width))
    return circuit
