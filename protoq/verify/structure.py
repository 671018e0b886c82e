"""The engine of structure: circuits that make the same calls on the same wires are equal if their callees are.

Each pair of callees is proved once, however often it runs. Two circuits are *alike* when they are the same map with
each `term` as a projection. That is kept by putting them in any context, and needs neither to be clean by itself.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from math import gcd

from protoq.circuit import gates, meta
from protoq.circuit.circuit import Call, Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import bottom_up, resolve, subcircuits
from protoq.circuit.walk import flatten
from protoq.verify.contents import contents
from protoq.verify.findings import Budget, Exhausted, Finding, Proved, Unknown
from protoq.verify.skeletons import cut, is_hole, lifetimes, matching_calls, opened, signature, with_calls

_SMALL = 64
"""A call of no more gates is opened, and not matched."""
_MOST_OPENED = 300_000
_MOST_CUT_WIRES = 300_000
_MANY_GATES = 20_000
_MOST_OF_IT = 0.8
_PERIODS = (1, 2, 4, 3, 8, 6, 16)
_UNMATCHED = Unknown("found no way to pair the calls of the two sides")


class Structure:
    """`alike` and `clean` are the engines that read a circuit gate by gate."""

    def __init__(
        self,
        alike: Callable[[Circuit, Circuit, Budget], Finding],
        clean: Callable[[Circuit, Budget], Finding],
        budget: Budget,
    ) -> None:
        self._gates_alike = alike
        self._gates_clean = clean
        self._budget = budget
        self._pairs: dict[tuple[Circuit, int, Circuit, int], Finding] = {}
        self._cleans: dict[Circuit, Finding] = {}

    def alike(self, left: Circuit, right: Circuit) -> Finding:
        """By their calls alone. It never refutes, since callees may differ where the wholes do not."""
        if left is right:
            return _as_written(left)
        if (pairs := matching_calls(left, right)) is not None and isinstance(found := self._all(pairs), Proved):
            return found.also(_as_written(left))
        opaque = contents(left).opaque
        if not opaque and not any(is_hole(action) for side in (left, right) for action in side.distinct_actions):
            return Unknown()
        sides, unwanted = [left, right], set[Call]()
        while True:
            self._budget.poll()
            if not (unwanted := unwanted or _unmatched(sides)):
                holes = [list(filter(is_hole, side.actions)) for side in sides]
                if not (holes[0] or opaque) or list(map(signature, holes[0])) != list(map(signature, holes[1])):
                    return _UNMATCHED if holes[0] else Unknown()
                both = zip(*holes, strict=True)
                pairs = Counter((a, b) for a, b in both if isinstance(a, Call) and isinstance(b, Call))
                unwanted = {call for pair in pairs if not isinstance(self._calls(*pair), Proved) for call in pair}
                if not unwanted:
                    return self._round_the_holes(sides, self._all(pairs))
            if sum(_growth(side, unwanted) for side in sides) > _MOST_OPENED:
                return _UNMATCHED
            sides, unwanted = [opened(side, unwanted) for side in sides], set()

    def _round_the_holes(self, sides: list[Circuit], callees: Finding) -> Finding:
        if not isinstance(callees, Proved):
            return callees
        if matching_calls(*sides) is not None:
            return callees.also(_as_written(sides[0]))
        if _cut_wires(sides[0]) > _MOST_CUT_WIRES:
            return Unknown("ran out of room for the wires between the calls")
        found = self._gates_alike(cut(sides[0]), cut(sides[1]), self._budget)
        return callees.also(found) if isinstance(found, Proved) else Unknown("could not match what lies between calls")

    def _all(self, pairs: Counter[tuple[Call, Call]]) -> Finding:
        total: Finding = Proved()
        for pair, uses in pairs.items():
            if isinstance(total, Proved):
                total = total.also(repeated(self._calls(*pair), uses))
        return total

    def _calls(self, left: Call, right: Call) -> Finding:
        common = gcd(left.repeats, right.repeats)
        key = resolve(left), left.repeats // common, resolve(right), right.repeats // common
        if key not in self._pairs:
            self._budget.poll()
            first, second = _power(*key[:2]), _power(*key[2:])
            found = self.alike(first, second) if key[1] == key[3] else Unknown()
            if not isinstance(found, Proved):
                found = self._gates_alike(first, second, self._budget)
            self._pairs[key] = found if isinstance(found, Proved) else _UNMATCHED
        return repeated(self._pairs[key], common)

    def clean(self, circuit: Circuit) -> Finding:
        """By parts that are clean whatever they are given. It never refutes, since they may be given less."""
        if not contents(circuit).terms:
            return Proved()
        found = self._clean_calls(circuit) if circuit.calls else Unknown()
        if isinstance(found, Proved) or tally(circuit).steps > _MOST_OPENED:
            return found
        return self._clean_lifetimes(circuit)

    def _clean_lifetimes(self, circuit: Circuit) -> Finding:
        total, known = Proved(), dict[Hashable, Finding]()
        for stretch in lifetimes(flatten(circuit)):
            self._budget.poll()
            if not known and len(stretch.actions) > _MOST_OF_IT * tally(circuit).steps:
                break
            if (key := (tuple(map(signature, stretch.actions)), stretch.operands)) not in known:
                known[key] = self._gates_clean(stretch, self._budget)
            if not isinstance(found := total.also(known[key]), Proved):
                return Unknown("met an ancilla that is not proved `clean` by the gates of its lifetime alone")
            total = found
        return total if known else Unknown()

    def _clean_calls(self, circuit: Circuit) -> Finding:
        total = Proved()
        for call in circuit.calls:
            if (body := resolve(call)) not in self._cleans:
                self._budget.poll()
                found = self.clean(body)
                self._cleans[body] = found if isinstance(found, Proved) else self._gates_clean(body, self._budget)
            found = total.also(repeated(self._cleans[body], call.repeats * circuit.uses[call]))
            if not isinstance(found, Proved):
                return Unknown("met a subcircuit that is not proved `clean` by itself")
            total = found
        if not _asserts_here(circuit):
            return total
        found = self._gates_clean(cut(circuit), self._budget) if _cut_wires(circuit) <= _MOST_CUT_WIRES else Unknown()
        return total.also(found) if isinstance(found, Proved) else Unknown("met a `term` that depends on a call")

    def shortened(self, circuit: Circuit) -> Circuit:
        """The same circuit, with each long `repeat` of a body of short period cut down to its remainder."""
        done: dict[Circuit, Circuit] = {}

        def shorter(call: Call) -> Call:
            body, repeats = done[resolve(call)], call.repeats
            if repeats > max(_PERIODS) and repeats * tally(body).steps > _MANY_GATES:
                with suppress(Exhausted):
                    period = next((period for period in _PERIODS if self._does_nothing(body, period)), repeats)
                    repeats = repeats % period or period
            return call if body is resolve(call) and repeats == call.repeats else Call(body, repeats=repeats)

        for part in subcircuits(circuit):
            done[part] = with_calls(part, shorter)
        return done[circuit]

    def _does_nothing(self, body: Circuit, times: int) -> bool:
        found = self._gates_alike(_power(body, times), meta.repeat(0, body), self._budget.part(0.3))
        return isinstance(found, Proved) and not found.rounded


def _power(body: Circuit, times: int) -> Circuit:
    return body if times == 1 else meta.repeat(times, body)


def repeated(finding: Finding, times: int) -> Finding:
    """The finding for a part that runs so many times."""
    if isinstance(finding, Proved) and finding.rounded:
        # Even angles that cancel exactly were read to a finite precision.
        return Proved().also(Proved(True, max(finding.error, 1e-80) * min(times, 10**100)))
    return finding


def _unmatched(sides: list[Circuit]) -> set[Call]:
    """The calls to open next: the small ones, or else the highest of those that outnumber their like opposite."""
    calls = [call for side in sides for call in side.calls]
    if small := {call for call in calls if (tally(resolve(call)).steps + 1) * call.repeats <= _SMALL}:
        return small
    counts = [Counter(map(signature, filter(is_hole, side.actions))) for side in sides]
    uneven = [call for call in calls if counts[0][signature(call)] != counts[1][signature(call)]]
    ranks = {call: (call.repeats == 1, _height(resolve(call))) for call in uneven}
    highest = max(ranks.values(), default=None)
    return {call for call in uneven if ranks[call] == highest}


def _height(circuit: Circuit) -> int:
    return bottom_up(circuit, "height", lambda part: 1 + max((_height(resolve(c)) for c in part.calls), default=0))


def _growth(circuit: Circuit, calls: set[Call]) -> int:
    return sum(circuit.uses.get(call, 0) * call.repeats * (len(resolve(call).actions) + 1) for call in calls)


def _cut_wires(circuit: Circuit) -> int:
    return sum(uses * len(action.outputs) for action, uses in circuit.uses.items() if is_hole(action))


def _asserts_here(circuit: Circuit) -> bool:
    return any(isinstance(a, Instruction) and a.gate in (gates.TERM0, gates.TERM1) for a in circuit.distinct_actions)


def _as_written(circuit: Circuit) -> Proved:
    """The proof that a circuit is like itself, which speaks of the tolerance as any other proof about it would."""
    return Proved(True, 0.0) if contents(circuit).other_angles else Proved()
