"""Puts a final state into words: its type in normal form, and the groups of wires that are in pure states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import prod

from protoq.resources.limits import exceeded
from protoq.verify.algebra.paulis import (
    MINUS,
    PHASE,
    Group,
    Pauli,
    Subspace,
    both_bits,
    each_bit,
    hermitian,
    wires_of,
    x_bits,
    z_bits,
    z_on,
)
from protoq.verify.algebra.reals import ONE, TWO, Real
from protoq.verify.algebra.sums import UNIT, Sum
from protoq.verify.claims.spelling import spell
from protoq.verify.propagation.assumptions import most_cases
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.projectors import VANISHING, negligible, support
from protoq.verify.propagation.states import Factor, State

_WIDEST_SEARCHED = 7
_MOST_PAIRS_SEARCHED = 200_000
_CASES_FOR_A_BRANCH = 10
_PLAINLY_THERE = 1e-12
_ALIKE = 1e-26
_MOST_COMPARED = 32


@dataclass
class Description:
    """An intersection. A set of wires is the x bits of its members."""

    conjuncts: list[str] = field(default_factory=list)
    pure: list[int] = field(default_factory=list)
    additive: list[Sum] = field(default_factory=list)

    def extend(self, other: Description) -> None:
        self.conjuncts += other.conjuncts
        self.pure += other.pure
        self.additive += other.additive

    @property
    def text(self) -> str:
        if len(self.conjuncts) == 1:
            return self.conjuncts[0]
        return " & ".join(f"({conjunct})" if "|" in conjunct else conjunct for conjunct in self.conjuncts)


def union(parts: Sequence[Description]) -> Description:
    """What holds in one or another. The conjuncts that all share are said once."""
    if len(parts) == 1:
        return parts[0]
    shared = set.intersection(*(set(part.conjuncts) for part in parts))
    rests = [Description([conjunct for conjunct in part.conjuncts if conjunct not in shared]).text for part in parts]
    conjuncts = [conjunct for conjunct in parts[0].conjuncts if conjunct in shared]
    if all(rests):
        distinct = {frozenset(_split(each, "&")): each for rest in rests for each in _split(rest, "|")}
        conjuncts.append(" | ".join(distinct.values()))
    joined = _connected(wires for part in parts for wires in part.pure)
    pure = [wires for wires in joined if not any(wires & ~sum(part.pure) for part in parts)]
    return Description(conjuncts, pure, [operator for part in parts for operator in part.additive])


def _split(text: str, symbol: str) -> list[str]:
    """The operands of `&` or `|`, outside any brackets."""
    parts: list[str] = []
    depth = 0
    for piece in text.split(f" {symbol} "):
        parts.append(f"{parts.pop()} {symbol} {piece}" if depth else piece)
        depth += piece.count("(") - piece.count(")")
    return parts


def _connected(sets: Iterable[int]) -> list[int]:
    """The unions of sets that overlap, in the order of their first members."""
    joined: list[int] = []
    seen = 0
    for members in sets:
        if members & seen:
            members |= sum(other for other in joined if other & members)
            joined = [other for other in joined if not other & members]
        joined.append(members)
        seen |= members
    return sorted(filter(None, joined), key=lambda members: members & -members)


def _wires(bits: int) -> int:
    return x_bits(bits) | z_bits(bits)


def _independent_parts(state: State, ignored: int = 0, also: Iterable[int] = ()) -> Iterator[tuple[int, State]]:
    """The state as a product, each part with its wires. Rows and factors are placed by their bits outside `ignored`."""
    rows = [(_wires(row & ~ignored), row) for _, row in sorted(state.group.rows.items())]
    factors = [(_wires(factor.operator.bits), factor) for factor in state.factors]
    for wires in _connected([*(own for own, _ in rows), *(own for own, _ in factors), *also]):
        group = Group((row for own, row in rows if own & wires), state.group.last)
        yield wires, State(group, [factor for own, factor in factors if own & wires])


class Describer:
    def __init__(self, dilation: Dilation, *, finest: bool) -> None:
        self.width = dilation.outputs
        self.outputs = both_bits(range(self.width))
        self.bits = sum(map(z_on, dilation.classical))
        self.hidden = self.bits & ~self.outputs
        self.finest = finest
        """Whether to search for products that the spelling of additive conjuncts hides."""
        self._branches = 0
        self._spelt: dict[frozenset[Pauli], list[tuple[Sum, str]]] = {}

    def describe_all(self, states: Iterable[State]) -> Description:
        """What holds in each of some final states."""
        self._branches = 0
        return union([self.describe(state) for state in states])

    def describe(self, state: State, wires: int = -1) -> Description:
        """The type of a state on the outputs, the bits and slots in |0⟩, or of its part on some of the wires."""
        whole = Description()
        visible_bits = each_bit(_wires(self.bits & ~self.hidden) & wires)
        for own, part in _independent_parts(state, also=visible_bits):
            if not own & self.outputs:
                continue
            if tangled := part.factor_bits & self.bits:
                whole.extend(union([self.describe(half, own) for half in self._halves(part, tangled & -tangled)]))
            elif self.finest and not own & _wires(self.bits) and (pieces := self._pieces(part, own)):
                for piece in pieces:
                    whole.extend(self.describe(piece, 0))
            else:
                whole.extend(self._settled(part, own))
        return whole

    def _halves(self, state: State, bit: int) -> Iterator[State]:
        self._branches += 1
        if self._branches > most_cases() // _CASES_FOR_A_BRANCH:
            raise exceeded("terms", "the type depends on too many measurement outcomes")
        whole = state.probability()
        for sign in (0, MINUS):
            half = state.copy()
            half.condition(bit | sign)
            if not _vanishes(half.probability() / whole):
                yield half

    def _pieces(self, state: State, wires: int) -> list[State]:
        """The state in a finer form, if multiplying out its factors shows one."""
        size = prod(len(factor.operator) for factor in state.factors)
        if not state.factors or not 1 < wires.bit_count() <= _WIDEST_SEARCHED or size > _MOST_PAIRS_SEARCHED:
            return []
        merged = state.copy()
        merged.merge(merged.factors)
        merged.settle()
        if len(merged.group) > len(state.group):
            return [merged]
        for count in range(1, wires.bit_count()):
            for chosen in map(sum, combinations(each_bit(wires), count)):
                first = _restricted(merged, chosen)
                if _vanishes(first.purity(count) - ONE):
                    return [first, _restricted(merged, wires ^ chosen)]
        return []

    def _spell(self, operator: Sum) -> str:
        """Operators that differ only by rounding get one text, so that a union can tell that they are the same."""
        large = frozenset(pauli for pauli, value in operator.terms() if abs(value.value) > _PLAINLY_THERE)
        alike = self._spelt.setdefault(large, [])
        for earlier, text in alike:
            if not (operator.exact and earlier.exact) and (operator - earlier).norm_squared().value <= _ALIKE:
                return text
        alike.append((operator, text := spell(operator, self.width)))
        del alike[:-_MOST_COMPARED]
        return text

    def _settled(self, state: State, wires: int) -> Description:
        """A part in which outcomes decide only the signs of Pauli conjuncts."""
        found = Description()
        rows = [row for _, row in sorted(Group(state.group, ~self.hidden).rows.items()) if not row & self.hidden]
        found.conjuncts += [spell(row, self.width) for row in rows]
        projectors = [projector for factor in state.factors if not negligible((projector := support(factor)) - UNIT)]
        found.additive += [projector.scaled(TWO) - UNIT for projector in projectors]
        found.conjuncts += sorted((self._spell(operator) for operator in found.additive), key=_position)
        bits = list(each_bit(self.bits & ~self.hidden & wires << 1))
        if wires & _wires(self.bits):
            said = Subspace(rows)
            for pauli in [*(hermitian(row & ~self.bits) for row in state.group), *bits]:
                if said.add(pauli):
                    found.conjuncts.append(f"{spell(pauli, self.width)} | {spell(pauli ^ MINUS, self.width)}")
        found.pure += map(_wires, bits)
        for own, part in _independent_parts(State(state.group, list(map(Factor, projectors))), self.bits):
            if part.purity(own.bit_count()).value > 0.75:
                found.pure.append(own)
        return found


def _vanishes(number: Real) -> bool:
    return abs(number.value) <= (0 if number.exact else VANISHING)


def _position(text: str) -> str:
    """Orders operators by their first letters, with `I` last."""
    return "".join(letter for letter in text if letter in "IXYZ").replace("I", "i")


def _restricted(state: State, wires: int) -> State:
    part = state.copy()
    part.restrict(Subspace(each_bit(wires * PHASE)))
    return part


def groups_of(description: Description) -> list[list[int]]:
    return sorted(wires_of(wires) for wires in description.pure)
