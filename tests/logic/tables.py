"""Runs a circuit of flips and signs on every basis input at once, one input to each bit of an integer."""

from math import pi, remainder, tau

from protoq.circuit.counting import tally
from protoq.circuit.walk import flatten


def columns(width):
    """For each wire, most significant first, its value on the inputs 0, 1, 2 and so on."""
    return [sum((x >> place & 1) << x for x in range(2**width)) for place in reversed(range(width))]


def run_all(circuit):
    """The output, as a number, and the sign, as 0 or 1, on each input. The output is None if an ancilla ends dirty."""
    size = 2 ** len(circuit.input_types)
    ones, flat, dirty = 2**size - 1, flatten(circuit), 0
    turn = abs(remainder(tally(circuit).phase, tau))
    assert min(turn, pi - turn) < 1e-12
    values, signs = dict(enumerate(columns(len(circuit.input_types)))), ones * (turn > 1)
    for action, wires in flat.operations:
        name = action.rooted[0].name
        if name == "init0":
            values[wires[0]] = 0
        elif name == "term0":
            dirty |= values.pop(wires[0])
        else:
            active = ones
            for wire in wires[:-1]:
                active &= values[wire]
            if name == "X":
                values[wires[-1]] ^= active
            else:
                assert name == "Z" or (name, abs(action.parameters[0])) == ("P", pi)
                signs ^= active & values[wires[-1]]
    rows = [f"{values[wire]:0{size}b}"[::-1] for wire in flat.outputs]
    outputs = [int("".join(bits), 2) for bits in zip(*rows, strict=True)] if rows else [0]
    return [None if dirty >> x & 1 else output for x, output in enumerate(outputs)], [
        signs >> x & 1 for x in range(size)
    ]
