"""Random pairs of circuits: the same by identities written out here, or apart by one gate or a tiny angle.

A circuit is first a list of moves on the positions of its qubits. A move is a gate, or a gadget that uses ancillas.
"""

from itertools import combinations
from math import pi
from typing import NamedTuple

import numpy as np

from protoq.circuit import gates as g
from protoq.circuit import meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call
from protoq.circuit.shapes import list_shape, qubits
from tests.verify import dense

EXACT = [g.H, g.H, g.H, g.S, g.SDG, g.X, g.Y, g.Z, g.SX, g.T, g.T, g.TDG, g.CZ, g.SWAP, g.CCX, g.CCZ, *[g.CNOT] * 3]
ANGLES = [*EXACT, g.RX, g.RY, g.RZ, g.RZ, g.P, g.CP]
FAMILIES = ("unitary", "ancillas", "channels", "calls")


class Move(NamedTuple):
    what: object
    """A gate, a circuit, or a function from a builder and some wires to the wires that take their place."""
    at: tuple
    angle: tuple = ()
    controls: int = 0
    repeats: int = 1


def build(width, moves, measured=()):
    builder = Builder(qubits(width))
    wires = list(builder.inputs)
    for what, at, angle, controls, repeats in moves:
        own = [wires[position] for position in at]
        if isinstance(what, g.Gate):
            builder.gate(what, *own[controls:], parameters=angle, controls=own[:controls])
            continue
        own = what(builder, *own) if callable(what) else builder.add(Call(what, False, 0, controls, repeats), own)
        for position, wire in zip(at, own, strict=True):
            wires[position] = wire
    for position in measured:
        builder.gate(g.MEAS, wires[position])
    return builder.finish(wires, list_shape(builder.alive[wire] for wire in wires))


def relabel(builder, a, b):
    return b, a


def through_and(ending, fault=None):
    """A Toffoli by way of an ancilla, which is uncomputed or measured out."""

    def gadget(builder, a, b, target):
        (both,) = builder.gate(g.INIT0)
        builder.gate(g.CCX, a, b, both)
        builder.gate(g.CNOT, both, target)
        if fault:
            builder.gate(fault[0], (a, b, both)[fault[2]], parameters=fault[1])
        if ending == "term":
            builder.gate(g.CCX, a, b, both)
            builder.gate(g.TERM0, both)
        else:
            builder.gate(g.MEAS, *builder.gate(g.H, both))
            builder.gate(g.CZ, a, b, conditions=[both])
            builder.gate(g.DISCARD_BIT, both)
        return a, b, target

    return gadget


def moved_to_an_ancilla(builder, wire):
    (home,) = builder.gate(g.INIT1)
    builder.gate(g.CNOT, wire, home)
    builder.gate(g.CNOT, home, wire)
    builder.gate(g.TERM1, wire)
    return builder.gate(g.X, home)


def teleported(builder, wire):
    (home,) = builder.gate(g.INIT0)
    builder.gate(g.CNOT, wire, home)
    builder.gate(g.MEAS, *builder.gate(g.H, wire))
    builder.gate(g.Z, home, conditions=[wire])
    builder.gate(g.DISCARD_BIT, wire)
    return (home,)


def peek(builder, wire):
    builder.gate(g.DISCARD_BIT, builder.gate(g.MEASURE, wire)[1])
    return (wire,)


def dephase(builder, wire):
    (coin,) = builder.gate(g.H, *builder.gate(g.INIT0))
    builder.gate(g.CZ, coin, wire)
    builder.gate(g.DISCARD, coin)
    return (wire,)


def reset(builder, wire):
    return builder.gate(g.RESET, wire)


def reset_by_hand(builder, wire):
    _, bit = builder.gate(g.MEASURE, wire)
    builder.gate(g.X, wire, conditions=[bit])
    builder.gate(g.DISCARD_BIT, bit)
    return (wire,)


def postselect(builder, wire):
    builder.gate(g.TERM0, wire)
    return builder.gate(g.INIT0)


def on_parity(at, gate, angle=()):
    ladder = [Move(g.CNOT, (position, at[0])) for position in at[1:]]
    return [*ladder, Move(gate, at[:1], angle), *ladder]


def subsets(at):
    return [some for size in range(1, len(at) + 1) for some in combinations(at, size)]


def spelt_otherwise(rng, move, family):
    what, at, angle, controls, _ = move
    around = lambda gate, *inner: [Move(gate, at[-1:]), *inner, Move(gate.inverse, at[-1:])]  # noqa: E731
    if controls or not isinstance(what, g.Gate):
        return [move._replace(what={peek: dephase, reset: reset_by_hand}.get(what, what))]
    if what is g.CCX and family in ("ancillas", "channels") and rng.random() < 0.7:
        return [Move(through_and("term" if family == "ancillas" else "measure"), at)]
    if what is g.CCZ:
        return [each for some in subsets(at) for each in on_parity(some, g.T if len(some) % 2 else g.TDG)]
    if what is g.CP:
        halves = [(some, angle[0] / (2 if len(some) == 1 else -2)) for some in subsets(at)]
        return [each for some, half in halves for each in on_parity(some, g.RZ, (half,))]
    if what in (g.RZ, g.P):
        part = rng.choice([rng.uniform(-2, 2), pi / 4, pi / 2])
        return [Move(g.P, at, (part,)), Move(g.RZ, at, (angle[0] - part,))]
    return {
        g.H: [Move(g.S, at), Move(g.SX, at), Move(g.S, at)],
        g.S: [Move(g.T, at)] * 2,
        g.TDG: around(g.X, Move(g.T, at)),
        g.Y: [Move(g.X, at), Move(g.Z, at)],
        g.CZ: around(g.H, Move(g.CNOT, at)),
        g.CCX: around(g.H, Move(g.CCZ, at[::-1])),
        g.SWAP: [Move(relabel, at)],
        g.RX: around(g.H, Move(g.RZ, at, angle)),
        g.RY: around(g.SX, Move(g.RZ, at, angle)),
    }.get(what, [move])


def nothing(rng, width, family):
    """Moves that amount to the identity."""
    at = tuple(rng.sample(range(width), width))
    if width == 4 and rng.random() < 0.05:
        return [each for some in subsets(at) for each in on_parity(some, g.T)]
    if family in ("ancillas", "channels") and rng.random() < 0.5:
        return [Move(moved_to_an_ancilla if family == "ancillas" else teleported, at[:1])]
    move = random_gate(rng, width, EXACT)
    return [move, move._replace(what=move.what.inverse)]


def random_gate(rng, width, table):
    while len((gate := rng.choice(table)).inputs) > width:
        pass
    controls = int(len(gate.inputs) < width and rng.random() < 0.1)
    angle = (
        (rng.choice([rng.uniform(-3, 3), rng.uniform(-3, 3), rng.randint(-9, 9) * pi / 8]),) if gate.parameter else ()
    )
    return Move(gate, tuple(rng.sample(range(width), len(gate.inputs) + controls)), angle, controls)


def rewritten(rng, width, moves, family):
    result = []
    for move in moves:
        result += spelt_otherwise(rng, move, family) if rng.random() < 0.6 else [move]
        result += nothing(rng, width, family) if rng.random() < 0.1 else []
    for index in range(len(result) - 1):
        if not set(result[index].at) & set(result[index + 1].at):
            result[index : index + 2] = result[index + 1], result[index]
    return result


def spoilt(rng, width, moves, family):
    index, choice = rng.randrange(len(moves)), rng.random()
    tiny = rng.choice([g.RX, g.RZ]), (rng.choice([1e-5, 1e-7, 4e-8] if family in ("unitary", "calls") else [1e-5]),)
    if choice < 0.4:
        return moves[:index] + moves[index + 1 :]
    if choice < 0.6 and width > 2 and family in ("ancillas", "channels"):
        at, fault = tuple(rng.sample(range(width), 3)), (*rng.choice([tiny, (g.H, ()), (g.T, ())]), rng.randrange(3))
        extra = [Move(g.CCX, at), Move(through_and("term" if family == "ancillas" else "measure", fault), at)]
    elif choice < 0.75:
        extra = [Move(tiny[0], (rng.randrange(width),), tiny[1])]
    else:
        extra = [random_gate(rng, width, EXACT)]
    return moves[:index] + extra + moves[index:]


def random_pair(rng, family):
    width, table = rng.choice([1, 2, 3, 3, 3, 4, 4]), rng.choice([EXACT, EXACT, ANGLES])
    moves = [random_gate(rng, width, table) for _ in range(rng.randint(1, 9))]
    extras = {"ancillas": [moved_to_an_ancilla] * 6 + [postselect], "channels": [peek, reset, teleported]}
    if family in extras and rng.random() < 0.6:
        moves.insert(rng.randrange(len(moves)), Move(rng.choice(extras[family]), (rng.randrange(width),)))
    others, false = rewritten(rng, width, moves, family), rng.random() < 0.5
    if family == "calls":
        moves, others = with_calls(rng, width, moves, others, false)
    elif false:
        others = spoilt(rng, width, others, family)
    measured = rng.sample(range(width), rng.randint(1, width)) if family == "channels" and rng.random() < 0.4 else ()
    return rng.sample([build(width, moves, measured), build(width, others, measured)], 2)


def with_calls(rng, width, body, other, false):
    """Two callers of two spellings of one body. The fault is in the body, in the count, or between the calls."""
    fault = rng.choice(["body", "count", "between"]) if false else None
    first, second = build(width, body), build(width, spoilt(rng, width, other, "calls") if fault == "body" else other)
    moves, others = [], []
    for _ in range(rng.randint(1, 2)):
        between = [random_gate(rng, width, EXACT)]
        call = Move(first, tuple(rng.sample(range(width), width)), repeats=rng.choice([1, 1, 2]))
        twice = call.repeats == 2 and rng.random() < 0.5
        moves += [*between, call]
        others += rewritten(rng, width, between, "calls") if rng.random() < 0.5 else between
        others.append(Move(meta.compose(second, second), call.at) if twice else call._replace(what=second))
    if fault == "count":
        others[-1] = others[-1]._replace(repeats=others[-1].repeats + 1)
    return moves, spoilt(rng, width, others, "calls") if fault == "between" else others


def are_equal(left, right):
    """By their Choi matrices. None where those are too near to tell, as a tiny angle may show only in its square."""
    first, second = dense.choi(left), dense.choi(right)
    if first is None or second is None:
        return False
    gap = np.abs(first - second).max()
    return True if gap < 1e-13 else False if gap > 1e-9 else None
