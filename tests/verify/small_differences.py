"""Small random circuits with one turn of 1e-3 to 1e-10 in them, which may act on one input or outcome of many."""

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import BIT, QUBIT, list_shape, qubits

PLAIN = [gates.H, gates.H, gates.S, gates.X, gates.CNOT, gates.CNOT, gates.CZ]


def tiny(rng):
    return rng.choice([1, -1]) * 10 ** -rng.uniform(3, 10)


def pair(rng, widest=3, other_gates=0.1):
    """A circuit without the turn, and the same circuit with it."""
    width = rng.randint(1, widest)
    builders = Builder(qubits(width)), Builder(qubits(width))
    alive = builders[0].alive

    def add(gate, *wires, sides=builders, **options):
        return [builder.gate(gate, *wires, **options) for builder in sides][-1]

    def shuffled(kind):
        wires = [wire for wire in alive if alive[wire] is kind]
        return rng.sample(wires, len(wires))

    def stir():
        for _ in range(rng.randint(0, 3)):
            wires = shuffled(QUBIT)
            table = [gates.T, gates.RY] if rng.random() < other_gates else PLAIN
            gate = rng.choice([gate for gate in table if len(gate.inputs) <= len(wires)])
            add(gate, *wires[: len(gate.inputs)], parameters=(0.6,) if gate.parameter else ())

    stir()
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
        toss, angles = (gates.H, ()) if rng.random() < 0.7 else (gates.RY, (tiny(rng),))
        add(gates.MEAS, *add(toss, *add(gates.INIT0), parameters=angles))
    target, *others = shuffled(QUBIT)
    guards = {"conditions": shuffled(BIT), "controls": others[: rng.randint(0, len(others))]}
    add(rng.choice([gates.RX, gates.RY, gates.P]), target, parameters=(tiny(rng),), sides=builders[1:], **guards)
    stir()
    for wire in shuffled(BIT):
        if rng.random() < 0.7 or len(alive) > widest:
            add(gates.DISCARD_BIT, wire)
    for wire in shuffled(QUBIT):
        if rng.random() < 0.25:
            add(rng.choice([gates.MEAS, gates.DISCARD]) if len(alive) > 1 else gates.MEAS, wire)
    return [builder.finish(list(alive), list_shape(alive.values())) for builder in builders]


def product_assumption(rng, width, additive=0.0):
    """Conjuncts on different wires, some of which are left free."""
    conjuncts = []
    for wire in range(width):
        first, second = ("I" * wire + letter + "I" * (width - wire - 1) for letter in rng.sample("XYZ", 2))
        if rng.random() < additive:
            angle = rng.choice([0.3, 0.6, abs(tiny(rng))])
            conjuncts.append(f"(cos({angle}) * {first} + sin({angle}) * {second})")
        elif rng.random() < 0.75:
            conjuncts.append(rng.choice(["", "-"]) + first)
    return conjuncts or ["I" * width]
