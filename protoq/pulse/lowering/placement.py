"""Gathers ways to place and route a program, and keeps the one with the best estimated fidelity."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from math import perm
from statistics import median
from typing import TYPE_CHECKING

from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.estimate import crosstalk_loss, gate_loss, wait_loss
from protoq.pulse.lowering.cancellation import cancelled
from protoq.pulse.lowering.graphs import Edges, components, graph_of
from protoq.pulse.lowering.moves import Program, Swap, moved, wires_moved
from protoq.pulse.lowering.pinning import completed, own_gate_pins
from protoq.pulse.lowering.resynthesis import resynthesised
from protoq.pulse.lowering.skeleton import Effort, Route, Skeleton
from protoq.pulse.lowering.timing import Timed
from protoq.resources.progress import progress

if TYPE_CHECKING:
    from protoq.pulse.lowering.transpiler import Router

_MOST_SEEDS = 16
_TRIALS_TO_A_SEED = range(8, 21)
_WORK_FOR_ALL_TRIALS = 3_000_000
"""A trial of SABRE costs about its joints times its width, in microseconds."""
_MOVES_FOR_ALL_SEEDS = 60_000
_MOVES_FOR_ALL_LAYOUTS = 30_000
_MOVES_FOR_A_LAYOUT = 30
"""What trying a layout costs, beyond its moves."""
_POOR = 3
"""So many times the median loss makes a coupler worth avoiding."""


def best_placement(program: Program, chip: Chip, pins: Mapping[int, int], policy: str) -> Timed:
    """Of equally good ones, the first has slot i on qubit i."""
    search = _Search(program, chip, pins, policy)
    with progress("placing and routing") as task:
        candidates = search.candidates()
        best = next(candidates)
        for candidate in candidates:
            best = min(best, candidate, key=lambda timed: timed.cost)
            task.advance()
    return best


class _Search:
    def __init__(self, program: Program, chip: Chip, pins: Mapping[int, int], policy: str) -> None:
        self.program, self.chip, self.pins, self.policy = program, chip, pins, policy
        self.skeleton = Skeleton(program)
        self.size = len(chip.transmons)
        self.edges = [(chip.numbers[each.qubits[0]], chip.numbers[each.qubits[1]]) for each in chip.couplers]
        self.uniform = _is_uniform(chip)
        trials = _WORK_FOR_ALL_TRIALS // (len(self.skeleton.joints) * program.width + 1)
        seeds = min(trials // _TRIALS_TO_A_SEED[0], _MOVES_FOR_ALL_SEEDS // (len(program.moves) + 1), _MOST_SEEDS)
        self.seeds = range(max(seeds, 1))
        most = _TRIALS_TO_A_SEED[0 if seeds == _MOST_SEEDS else -1]
        self.effort = Effort(max(min(trials // len(self.seeds), most), 1), min(1 + trials // 2, 4))

    def candidates(self) -> Iterator[Timed]:
        program, chip = self.program, self.chip
        choices = (own_gate_pins(program, chip, self.pins, seed) for seed in self.seeds)
        pinnings = [dict(items) for items in dict.fromkeys(tuple(pins.items()) for pins in choices)]
        for pins in pinnings:
            routes = list(self.every_layout(pins))
            yield from map(self.timed, routes)
            for route in () if routes else self.pinned_routes(pins) if pins else self.free_routes():
                yield (timed := self.timed(route))
                if not (pins or self.uniform) and (better := self.relocated(timed)):
                    yield better

    def every_layout(self, pins: Mapping[int, int]) -> Iterator[Route]:
        """Where they are few, and differ."""
        loose = [slot for slot in range(self.program.width) if slot not in pins]
        free = sorted(set(range(self.size)).difference(pins.values()))
        count = perm(len(free), min(len(loose), 10))
        if count * (len(self.program.moves) + _MOVES_FOR_A_LAYOUT) > _MOVES_FOR_ALL_LAYOUTS or not loose:
            return
        if self.uniform and not pins:
            return
        routers = None
        for qubits in permutations(free, len(loose)):
            layout = [qubit for _, qubit in sorted([*pins.items(), *zip(loose, qubits, strict=True)])]
            if self.fits(layout):
                yield Route(layout, self.skeleton.joints)
            else:
                routers = routers or self.routers(whole=True)
                yield from (router.route(layout, 0, self.effort) for router in routers if router.connects(layout))

    def free_routes(self) -> Iterator[Route]:
        layout: Sequence[int] | None = range(self.program.width)
        if not self.fits(range(self.program.width)):
            layout = self.router(range(self.size), self.edges).perfect_layout()
        if layout is not None:
            yield Route(layout, self.skeleton.joints)
            if self.uniform or len(self.edge_sets()) == 1:
                return
        routers = self.routers(whole=False)
        for seed in self.seeds if routers else ():
            yield routers[seed % len(routers)].place_and_route(seed, self.effort)
        if not routers and layout is None:
            yield from self.pinned_routes({})

    def pinned_routes(self, pins: Mapping[int, int]) -> Iterator[Route]:
        layout = completed(self.skeleton, self.chip, pins)
        if self.fits(layout):
            yield Route(layout, self.skeleton.joints)
            return
        routers = [router for router in self.routers(whole=True) if router.connects(layout)]
        for seed in self.seeds:
            yield routers[seed % len(routers)].route(layout, seed, self.effort)

    def fits(self, layout: Sequence[int]) -> bool:
        return all(layout[second] in self.chip.neighbours[layout[first]] for first, second in self.skeleton.pairs)

    def router(self, qubits: Sequence[int], edges: Edges) -> Router:
        from protoq.pulse.lowering.transpiler import Router

        return Router(self.skeleton, qubits, edges)

    def routers(self, whole: bool) -> list[Router]:
        """On the whole chip, or else on its largest part if that has room."""
        found = []
        for edges in self.edge_sets():
            qubits = range(self.size) if whole else sorted(components(graph_of(self.size, edges))[0])
            if len(qubits) >= self.program.width:
                found.append(self.router(qubits, edges))
        return found

    def edge_sets(self) -> list[Edges]:
        """All the couplers, and all but the poor ones if there are any."""
        losses = [gate_loss(self.chip, NativeGate("CZ", coupler.qubits)) for coupler in self.chip.couplers]
        most = _POOR * median(losses or [0])
        good = [edge for edge, loss in zip(self.edges, losses, strict=True) if loss <= most]
        return [self.edges, good] if len(good) < len(self.edges) else [self.edges]

    def timed(self, route: Route) -> Timed:
        placed = self.skeleton.follow(route, self.chip)
        if any(isinstance(step, Swap) for step in route.steps) or self.chip.own_gates:
            moves = cancelled(cancelled(placed.moves), backwards=True)
            shorter = resynthesised(moves)
            placed = Program(
                placed.width, moves if shorter is moves else cancelled(shorter), placed.inputs, placed.outputs
            )
        return Timed.of(placed, self.chip, self.policy)

    def relocated(self, timed: Timed) -> Timed | None:
        """The same gates on the qubits where they lose least."""
        from protoq.pulse.lowering.transpiler import Charge, better_place

        chip, program, amounts = self.chip, timed.program, _amounts(timed)
        on_qubits = [
            Charge(
                amounts[name], {(n,): gate_loss(chip, NativeGate(name, (qubit,))) for qubit, n in chip.numbers.items()}
            )
            for name in ("SX", "X", "meas")
        ]
        waits: dict[tuple[int, ...], float] = {
            (number,): wait_loss(chip.transmons[qubit], 1) for qubit, number in chip.numbers.items()
        }
        share = len(amounts["CZ"]) / (amounts["CZ"].total() or 1)
        couplers: dict[tuple[int, ...], float] = {}
        for edge, coupler in zip(self.edges, chip.couplers, strict=True):
            loss = gate_loss(chip, NativeGate("CZ", coupler.qubits)) + share * crosstalk_loss(coupler, timed.duration)
            couplers[edge] = couplers[edge[::-1]] = loss
        place = better_place(self.size, Charge(amounts["CZ"], couplers), [*on_qubits, Charge(amounts["delay"], waits)])
        if place is None:
            return None
        moves = [moved(move, place) for move in program.moves]
        inputs, outputs = wires_moved(program.inputs, place), wires_moved(program.outputs, place)
        return Timed.of(Program(self.size, moves, inputs, outputs), chip, self.policy)


def _amounts(timed: Timed) -> defaultdict[str, Counter[tuple[int, ...]]]:
    """How many of each gate there are in each place, and as `delay` the nanoseconds that a qubit waits with a state."""
    amounts: defaultdict[str, Counter[tuple[int, ...]]] = defaultdict(Counter)
    since = {wire: 0 for wire in timed.program.inputs if isinstance(wire, int)}
    waits = amounts["delay"]
    waits.update({(qubit,): 0 for qubit in timed.qubits})
    for placed, start in timed.gates():
        qubits = tuple(sorted({placed.first, placed.second}))
        if placed.gate.name == "reset":
            since.pop(placed.first, None)
        elif placed.gate.name not in ("RZ", "delay"):
            amounts[placed.gate.name][qubits] += 1
            for qubit in qubits:
                waits[qubit,] += start - since.get(qubit, start)
                since[qubit] = start + placed.duration
    for qubit in since.keys() & set(timed.program.outputs):
        waits[qubit,] += timed.duration - since[qubit]
    return amounts


def _is_uniform(chip: Chip) -> bool:
    transmons = {
        (
            each.t1_ns,
            each.t2_ns,
            each.readout_error,
            *sorted(each.durations_ns.items()),
            *sorted(each.gate_errors.items()),
        )
        for each in chip.transmons.values()
    }
    couplers = {(each.duration_ns, each.zz_khz, each.gate_error) for each in chip.couplers}
    return len(transmons) <= 1 and len(couplers) <= 1
