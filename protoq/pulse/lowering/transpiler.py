"""Asks Qiskit's transpiler for layouts and SWAPs. Seeds and numbers of trials are fixed, so every machine agrees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import expm1
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Measure
from qiskit.circuit.library import CZGate, HGate, IGate, SXGate, XGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import InstructionProperties, Target
from qiskit.transpiler.passes import SabreLayout, SabreSwap, VF2Layout, VF2PostLayout

from protoq.pulse.lowering.graphs import Edges, components, graph_of
from protoq.pulse.lowering.moves import Swap
from protoq.pulse.lowering.skeleton import Effort, Joint, Route, Skeleton
from protoq.resources.limits import require_memory

_STEPS_TO_FIT = 3_000_000
_STEPS_TO_IMPROVE = 300_000
_MOST_REPEATS = 64
_STAND_INS = (SXGate(), XGate(), HGate(), IGate())


class Charge(NamedTuple):
    """One kind of operation: how much of it a circuit has in each place, and the loss for one in each of the chip's."""

    amounts: Mapping[tuple[int, ...], float]
    losses: Mapping[tuple[int, ...], float]


class Router:
    """On some of a chip's qubits and couplers."""

    def __init__(self, skeleton: Skeleton, qubits: Sequence[int], edges: Edges) -> None:
        require_memory(8 * len(qubits) ** 2, f"routing on {len(qubits):,} qubits")
        self.skeleton, self.qubits = skeleton, qubits
        self.numbers = numbers = {qubit: number for number, qubit in enumerate(qubits)}
        inside = [(numbers[a], numbers[b]) for a, b in edges if a in numbers and b in numbers]
        parts = components(graph_of(len(qubits), inside))
        self.part_of = {qubit: number for number, part in enumerate(parts) for qubit in part}
        self.target = Target(num_qubits=len(qubits))
        self.target.add_instruction(CZGate(), dict.fromkeys([*inside, *(edge[::-1] for edge in inside)]))
        self.target.add_instruction(Measure(), {(number,): None for number in numbers.values()})

    def connects(self, layout: Sequence[int]) -> bool:
        """Whether there is a path between every two slots that meet."""
        part = [self.part_of[self.numbers[qubit]] for qubit in layout]
        return all(part[first] == part[second] for first, second in self.skeleton.pairs)

    def perfect_layout(self) -> list[int] | None:
        """One that needs no SWAP."""
        circuit = QuantumCircuit(self.skeleton.program.width)
        for pair in self.skeleton.pairs:
            circuit.cz(*pair)
        search = VF2Layout(target=self.target, seed=-1, call_limit=_STEPS_TO_FIT, max_trials=1)
        search.run(circuit_to_dag(circuit))
        layout = search.property_set["layout"]
        return None if layout is None else [self.qubits[layout[qubit]] for qubit in circuit.qubits]

    def place_and_route(self, seed: int, effort: Effort) -> Route:
        width = self.skeleton.program.width
        dag = self._dag(width, range(width))
        sabre = SabreLayout(
            self.target,
            seed=seed,
            max_iterations=effort.iterations,
            swap_trials=effort.trials,
            layout_trials=effort.trials,
        )
        routed = sabre.run(dag)
        return self._route([sabre.property_set["layout"][qubit] for qubit in dag.qubits], routed)

    def route(self, layout: Sequence[int], seed: int, effort: Effort) -> Route:
        own = [self.numbers[qubit] for qubit in layout]
        sabre = SabreSwap(self.target, "decay", seed, trials=effort.trials)
        return self._route(own, sabre.run(self._dag(len(self.qubits), own)))

    def _dag(self, width: int, layout: Sequence[int]) -> Any:
        circuit = QuantumCircuit(width, 1)
        qubits, bits = [circuit.qubits[number] for number in layout], tuple(circuit.clbits)
        operations = {"pair": CZGate(), "mark": Measure()}
        for joint in self.skeleton.joints:
            operation = Barrier(len(joint.slots)) if joint.kind == "fence" else operations[joint.kind]
            on = [qubits[slot] for slot in joint.slots]
            circuit._append(CircuitInstruction(operation, on, bits if joint.kind == "mark" else ()))
        return circuit_to_dag(circuit, copy_operations=False)

    def _route(self, layout: list[int], dag: Any) -> Route:
        """An operation that is no SWAP is the next joint of whichever slot is on its first qubit."""
        waiting: list[list[Joint]] = [[] for _ in layout]
        for joint in reversed(self.skeleton.joints):
            waiting[joint.slots[0]].append(joint)
        named = dict(zip(dag.qubits, self.qubits, strict=True))
        occupant = dict.fromkeys(self.qubits, -1) | {self.qubits[number]: slot for slot, number in enumerate(layout)}
        steps: list[Joint | Swap] = []
        for node in dag.topological_op_nodes():
            first, *others = (named[qubit] for qubit in node.qargs)
            if node.name == "swap":
                occupant[first], occupant[others[0]] = occupant[others[0]], occupant[first]
                steps.append(Swap(first, others[0]))
            else:
                steps.append(waiting[occupant[first]].pop())
        assert not any(waiting)
        return Route([self.qubits[number] for number in layout], steps)


def better_place(size: int, on_pairs: Charge, on_qubits: Sequence[Charge]) -> list[int] | None:
    """Where each qubit of a routed circuit would lose least, if that is somewhere else."""
    target, circuit = Target(num_qubits=size), QuantumCircuit(size)
    for gate, (amounts, losses) in zip((CZGate(), *_STAND_INS), (on_pairs, *on_qubits), strict=True):
        unit = max(max(amounts.values(), default=0) / _MOST_REPEATS, 1)
        errors = {
            place: InstructionProperties(error=min(-expm1(-unit * loss), 0.999999)) for place, loss in losses.items()
        }
        target.add_instruction(gate, errors)
        for place, amount in amounts.items():
            instruction = CircuitInstruction(gate, [circuit.qubits[qubit] for qubit in place])
            for _ in range(max(round(amount / unit), 1)):
                circuit._append(instruction)
    search = VF2PostLayout(target, seed=-1, call_limit=_STEPS_TO_IMPROVE, strict_direction=True)
    search.run(circuit_to_dag(circuit))
    layout = search.property_set["post_layout"]
    return None if layout is None else [layout[qubit] for qubit in circuit.qubits]
