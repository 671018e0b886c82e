"""Takes values out of the places of a `do` block and puts others back, where an index may depend on the input."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from protoq.diagnostics import Label, ProtoqError
from protoq.lang import builtins, core, places
from protoq.lang.symbolic.branches import Branches
from protoq.lang.symbolic.operations import primitive
from protoq.lang.symbolic.values import DependenceError, Environment, merge, word_of
from protoq.lang.values import Value, from_items, items_of
from protoq.logic.network import Literal
from protoq.logic.words import Word, constant

Step = places.Step | Word


class Claim(NamedTuple):
    part: core.Part
    steps: tuple[Step, ...]
    holder: str

    @property
    def path(self) -> places.Path:
        """The same steps if they are known, and otherwise the least that they can be."""
        return tuple(step.low if isinstance(step, Word) else step for step in self.steps)


@dataclass(frozen=True)
class Places:
    branches: Branches
    evaluate: Callable[[core.Term, Environment], Value]

    def take(self, place: core.Place, environment: Environment, claims: list[Claim], holder: str = "") -> Value:
        """The value of a place. `claims` gains one for each of its parts."""
        if isinstance(place, core.Group):
            items = [self.take(item, environment, claims, holder) for item in place.items]
            return from_items(items) if place.listed else tuple(items)
        value, claim = environment[place.binder], Claim(place, (), holder)
        for written in place.steps:
            items = items_of(value)
            step = self._step(written, environment, len(items))
            claim = claim._replace(steps=(*claim.steps, step))
            if isinstance(step, Word):
                value = primitive(self.branches, builtins.NTH, [step, value], place.span)
            else:
                places.require_in_range(place, claim.path, len(items))
                value = items[step] if isinstance(step, int) else from_items(items[step[0] : step[1]])
        claims.append(claim)
        return value

    def _step(self, written: core.Term | core.Slice, environment: Environment, length: int) -> Step:
        if not isinstance(written, core.Slice):
            index: int | Word = self.evaluate(written, environment)
            return index
        start = 0 if written.start is None else self.evaluate(written.start, environment)
        stop = length if written.stop is None else self.evaluate(written.stop, environment)
        if Word in (type(start), type(stop)):
            raise DependenceError("a slice in a place")
        return start, stop

    def require_apart(self, claims: Sequence[Claim]) -> None:
        for binder in dict.fromkeys(claim.part.binder for claim in claims):
            own = [claim for claim in claims if claim.part.binder is binder and claim.steps]
            if all(claim.path == claim.steps for claim in own):
                places.require_apart([places.Claim(claim.part, claim.path, claim.holder) for claim in own])
                continue
            for first, second in combinations(own, 2):
                overlap = self.branches.network.all(map(self._meet, first.steps, second.steps))
                error = ProtoqError(
                    f"an item of `{binder.name}` is taken twice", also=[Label(first.part.span, "and here")]
                )
                self.branches.fail_where(overlap, error, second.part.span)

    def _meet(self, first: Step, second: Step) -> Literal:
        words = self.branches.arithmetic
        if isinstance(first, tuple):
            first, second = second, first
        if isinstance(first, tuple) and isinstance(second, tuple):
            return int(max(first[0], second[0]) < min(first[1], second[1]))
        assert not isinstance(first, tuple)
        if not isinstance(second, tuple):
            return words.equal(word_of(first), word_of(second))
        before, inside = (words.less(word_of(first), constant(end)) for end in second)
        return words.network.and_(before ^ 1, inside)

    def put_back(self, place: core.Place, claims: Iterator[Claim], value: Value, environment: Environment) -> None:
        if isinstance(place, core.Part):
            environment[place.binder] = self._with(environment[place.binder], next(claims), 0, value)
            return
        for part, item in zip(place.items, places.listed_items(place, value) if place.listed else value, strict=True):
            self.put_back(part, claims, item, environment)

    def _with(self, whole: Value, claim: Claim, depth: int, value: Value) -> Value:
        """The list with a value at the rest of the claim's steps."""
        if depth == len(claim.steps):
            return value
        items, step, words = items_of(whole), claim.steps[depth], self.branches.arithmetic
        if isinstance(step, tuple):
            items[step[0] : step[1]] = places.slice_items(claim.part, claim.path, value)
            return from_items(items)
        index = word_of(step)
        for at in range(index.low, min(index.high + 1, len(items))):
            if here := words.equal(index, constant(at)):
                changed = self._with(items[at], claim, depth + 1, value)
                items[at] = changed if index.known else merge(words, here, changed, items[at])
        return from_items(items)
