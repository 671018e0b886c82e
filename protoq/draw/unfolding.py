"""Chooses which subcircuits a drawing opens, and opens them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator

from protoq.circuit.angles import multiply_phase
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Barrier, Call, Circuit
from protoq.circuit.counting import tally, width
from protoq.circuit.hierarchy import resolve
from protoq.circuit.walk import flatten
from protoq.diagnostics import plural
from protoq.draw.sketch import most_alive
from protoq.resources.limits import current_limits, exceeded, require_memory

MOST_ROWS = 128
MOST_OPERATIONS = 2_000
MOST_TO_BUNDLE = 30_000

_OPEN_WHOLLY_UP_TO = 500
_OPEN_PARTLY_UP_TO = 100
"""A drawing that must keep some boxes is an overview, so it stays shorter."""
_MOST_ROUNDS = 100
_MOST_WIRES_TO_BUNDLE = 300_000
_BYTES_PER_OPERATION = 4_000


def unfoldings(circuit: Circuit) -> Iterator[Circuit]:
    """Equal circuits that may be small enough to draw, at least once bundled, from the most open to the least."""
    if not _is_small(circuit):
        if len(circuit.actions) <= MOST_TO_BUNDLE and len(circuit.calls) * circuit.wire_count <= _MOST_WIRES_TO_BUNDLE:
            yield _open(circuit, ())
        return
    if tally(circuit).steps + tally(circuit).barriers <= _OPEN_WHOLLY_UP_TO and width(circuit) <= MOST_ROWS:
        yield flatten(circuit, barriers=True)
    stages = [_open(circuit, ())]
    while len(stages) < _MOST_ROUNDS and (chosen := _affordable(stages[-1])):
        if not _is_small(opened := _open(stages[-1], chosen)):
            break
        stages.append(opened)
    yield from reversed(stages)


def unfold(circuit: Circuit, levels: int) -> Circuit:
    """Open that many levels of subcircuits, at any size that fits in memory."""
    _require_room(len(circuit.actions))
    circuit = _open(circuit, ())
    while levels and boxes(circuit):
        _require_room(len(circuit.actions) + sum(_growth(circuit).values()))
        circuit, levels = _open(circuit, set(boxes(circuit))), levels - 1
    return circuit


def unfold_wholly(circuit: Circuit) -> Circuit:
    _require_room(tally(circuit).steps + tally(circuit).barriers)
    return flatten(circuit, barriers=True)


def boxes(circuit: Circuit) -> list[Call]:
    """The calls that can be opened."""
    return [call for call in circuit.calls if not isinstance(call, Barrier)]


def _require_room(operations: int) -> None:
    work = f"drawing {plural(operations, 'gate')}"
    if operations > current_limits().gates:
        raise exceeded("gates", f"{work} is too much")
    require_memory(operations * _BYTES_PER_OPERATION, work)


def _is_small(circuit: Circuit) -> bool:
    if len(circuit.actions) > MOST_OPERATIONS or len(circuit.input_types) > MOST_ROWS:
        return False
    return most_alive(circuit) <= MOST_ROWS


def _growth(circuit: Circuit) -> dict[Call, int]:
    """How many more operations there would be with each call opened. An empty repetition still counts as one."""
    uses = Counter(circuit.actions)
    return {call: uses[call] * (call.repeats * max(len(resolve(call).actions), 1) - 1) for call in boxes(circuit)}


def _affordable(circuit: Circuit) -> set[Call]:
    """The cheapest calls to open. Those of one name go together, so that like parts are drawn alike.

    A named or repeated subcircuit says more as a box than half open, so it is priced by all its gates.
    """
    prices, uses = _growth(circuit), Counter(circuit.actions)
    families: defaultdict[Hashable, list[Call]] = defaultdict(list)
    for call in boxes(circuit):
        families[call.circuit.name or call.circuit].append(call)
        if call.repeats > 1 or (call.circuit.name and len(circuit.actions) > 1):
            prices[call] = max(prices[call], uses[call] * (call.repeats * tally(resolve(call)).steps - 1))
    costs = [(sum(prices[call] for call in calls), calls) for calls in families.values()]
    room, chosen = max(_OPEN_PARTLY_UP_TO - len(circuit.actions), 0), set()
    for cost, calls in sorted(costs, key=lambda pair: pair[0]):
        if cost <= room:
            room -= cost
            chosen.update(calls)
    return chosen


def _open(circuit: Circuit, chosen: Collection[Call]) -> Circuit:
    """Replace the chosen calls by their operations. The calls that remain are unwrapped."""
    builder = Builder(circuit.input_shape)
    builder.phase = circuit.phase
    place = dict(enumerate(builder.inputs))
    unwrapped = {call: unwrap(call) for part in (circuit, *map(resolve, chosen)) for call in part.calls}
    for action, wires in circuit.operations:
        if not isinstance(action, Call) or action not in chosen:
            builder.replay(unwrapped[action] if isinstance(action, Call) else action, wires, place)
            continue
        callee = resolve(action)
        builder.turn(multiply_phase(callee.phase, action.repeats))
        carried = [place[wire] for wire in wires[: len(action.inputs)]]
        for _ in range(action.repeats):
            inner = dict(enumerate(carried))
            for step, own in callee.operations:
                builder.replay(unwrapped[step] if isinstance(step, Call) else step, own, inner)
            carried = [inner[wire] for wire in callee.outputs]
        place.update(zip(wires, carried, strict=False))
    return builder.finish([place[wire] for wire in circuit.outputs], circuit.output_shape, name=circuit.name)


def unwrap(call: Call) -> Call:
    """`repeat`, `invert` and `control` each wrap a call in a nameless circuit. One box can show them all."""
    while is_wrapper(call.circuit):
        (inner,) = call.circuit.calls
        if call.controls and inner.conditions:
            break  # conditions come first among a call's wires, so merging these would reorder them
        call = Call(
            inner.circuit, call.inverted != inner.inverted, call.conditions + inner.conditions,
            call.controls + inner.controls, call.repeats * inner.repeats,
        )  # fmt: skip
    return call


def is_wrapper(circuit: Circuit) -> bool:
    if circuit.name or circuit.phase or len(circuit.actions) != 1 or not boxes(circuit):
        return False
    (call,), (wires,) = circuit.calls, circuit.operands
    return (
        len(call.inputs) == len(circuit.input_types)
        and wires == tuple(range(len(wires)))
        and circuit.outputs == wires[: len(call.outputs)]
    )
