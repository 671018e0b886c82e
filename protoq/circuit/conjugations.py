"""Makes `with_computed g f` safe to guard by guarding f alone.

With the guard off, g meets states that nobody meant it for, and its inverse undoes it only if none of its `term` gates
was false. So a `term` that might be false moves into f: g keeps the wire, and f asserts its value through a copy.
"""

from __future__ import annotations

from collections import Counter

from protoq.circuit import gates
from protoq.circuit.assertions import TERMS, Resolve, Site, doubtful_terms
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call, Circuit, Instruction, Wires
from protoq.circuit.shapes import QUBIT, list_shape
from protoq.resources.limits import deep_recursion

_SPARE_WIRES = 16
"""How many more wires g may keep than it takes. Past that, guarding every gate is the smaller evil."""


def safe_conjugation(circuit: Circuit, resolve: Resolve) -> Circuit | None:
    """An equal conjugation whose g is clean on every input, or None if that would take too many wires."""
    compute = resolve(circuit.calls[0])
    with deep_recursion("these circuits are nested too deeply to control"):
        if not (doubtful := doubtful_terms(compute, resolve)):
            return circuit
        keeping = _Keeping(doubtful, resolve)
        if keeping.count(compute) > len(compute.input_types) + _SPARE_WIRES:
            return None
        kept, terms = keeping.rewritten(compute)
    kept.memo["doubtful"] = frozenset()
    (_, taken), (middle, middle_wires), (_, given) = circuit.operations
    builder = Builder(circuit.input_shape)
    builder.phase = circuit.phase
    place = dict(enumerate(builder.inputs))
    computed = builder.call(kept, [place[wire] for wire in taken[: len(compute.input_types)]])
    own, extra = computed[: len(compute.outputs)], computed[len(compute.outputs) :]
    place.update(zip(taken, own, strict=False))
    assert isinstance(middle, Call)
    outputs = builder.call(_asserting(middle, terms), [*(place[wire] for wire in middle_wires), *extra])
    place.update(zip(middle_wires, outputs, strict=False))
    outputs = builder.add(Call(kept, inverted=True), [*(place[wire] for wire in given[: len(own)]), *extra])
    place.update(zip(given, outputs, strict=False))
    ends = [place[wire] for wire in circuit.outputs]
    return builder.finish(ends, circuit.output_shape, name=circuit.name, conjugation=True)


def _asserting(middle: Call, terms: list[Instruction]) -> Circuit:
    """Each `term` on a copy of one further wire, and then the call."""
    builder = Builder(list_shape([*middle.inputs, *[QUBIT] * len(terms)]))
    own, extra = builder.inputs[: len(middle.inputs)], builder.inputs[len(middle.inputs) :]
    for wire, term in zip(extra, terms, strict=True):
        (copy,) = builder.gate(gates.INIT0, span=term.span)
        builder.gate(gates.CNOT, wire, copy, span=term.span)
        builder.add(term, (copy,))
    return builder.finish((*builder.add(middle, own), *extra), builder.input_shape)


class _Keeping:
    def __init__(self, doubtful: frozenset[Site], resolve: Resolve) -> None:
        self.doubtful = doubtful
        self.resolve = resolve
        self.counts = Counter(circuit for circuit, _ in doubtful)
        self.done: dict[Circuit, tuple[Circuit, list[Instruction]]] = {}
        self.totals: dict[Circuit, int] = {}

    def count(self, circuit: Circuit) -> int:
        """How many doubtful `term` gates one run meets."""
        if circuit not in self.totals:
            inner = [circuit.uses[call] * call.repeats * self.count(self.resolve(call)) for call in circuit.calls]
            self.totals[circuit] = self.counts[circuit] + sum(inner)
        return self.totals[circuit]

    def rewritten(self, circuit: Circuit) -> tuple[Circuit, list[Instruction]]:
        """The circuit without those gates, whose wires follow its own outputs, and the gates."""
        if circuit in self.done:
            return self.done[circuit]
        builder = Builder(circuit.input_shape)
        builder.phase = circuit.phase
        place = dict(enumerate(builder.inputs))
        kept: dict[int, Instruction] = {}
        for action, wires in circuit.operations:
            if isinstance(action, Instruction) and action.gate in TERMS and (circuit, wires[0]) in self.doubtful:
                kept[place[wires[0]]] = action
            elif isinstance(action, Call) and self.count(self.resolve(action)):
                callee, terms = self.rewritten(self.resolve(action))
                passed: Wires = tuple(place[wire] for wire in wires[: len(action.inputs)])
                for _ in range(action.repeats):
                    outputs, size = builder.call(callee, passed), len(action.outputs)
                    passed = outputs[:size]
                    kept.update(zip(outputs[size:], terms, strict=True))
                place.update(zip(wires, passed, strict=False))
            else:
                builder.replay(action, wires, place)
        ends = [*(place[wire] for wire in circuit.outputs), *kept]
        shape = list_shape([builder.alive[wire] for wire in ends])
        self.done[circuit] = builder.finish(ends, shape, name=circuit.name), list(kept.values())
        return self.done[circuit]
