"""The rules for the statements of a `do` block. Each takes a circuit and an environment, and gives both back.

Lists stay the persistent values that they are everywhere else, so replacing an item copies the cells before it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pyrsistent import PMap

from protoq.circuit.excerpts import Stretch, excerpts
from protoq.circuit.shapes import ListShape, WireType
from protoq.diagnostics import Span
from protoq.lang import core, enclosing, places, values
from protoq.lang.places import Claim, Path
from protoq.lang.reference.labelled import Label, Labelled, type_error
from protoq.lang.values import Value

Environment = PMap[core.Binder, Value]


class State(NamedTuple):
    circuit: Labelled
    environment: Environment


@dataclass(frozen=True)
class Statements:
    evaluate: Callable[[Labelled, core.Term, Environment], tuple[Labelled, Value]]
    bind: Callable[[core.Pattern, Value, Environment], Environment]
    fresh: Iterator[Label]
    spans: list[Span]
    held: tuple[Claim, ...] = ()

    def run(self, state: State, statements: Iterable[core.Statement]) -> State:
        for statement in statements:
            self.spans.append(statement.span)
            state = _RULES[type(statement)](self, state, statement)
            self.spans.pop()
        return state

    def value(self, state: State, term: core.Term, kind: type | None = None) -> tuple[State, Value]:
        circuit, value = self.evaluate(state.circuit, term, state.environment)
        if kind is not None and type(value) is not kind:
            raise type_error(f"expected a {'Nat' if kind is int else 'Bool'} here").at(term.span)
        return State(circuit, state.environment), value

    def braces(self, state: State, braces: core.Braces) -> State:
        circuit, environment = self.run(state, braces.statements)
        return State(circuit, environment.update({b: environment[last.binder] for b, last in braces.returned}))

    def take(self, state: State, place: core.Place, holder: str = "") -> tuple[State, list[Claim], list[Value]]:
        claims, taken = [], []
        for part in core.parts(place):
            state, value = self.value(state, core.Local(part.span, part.binder))
            path: Path = ()
            for step in part.steps:
                items = _items(value)
                if isinstance(step, core.Slice):
                    state, start = (state, 0) if step.start is None else self.value(state, step.start, int)
                    state, stop = (state, len(items)) if step.stop is None else self.value(state, step.stop, int)
                    places.require_in_range(part, path := (*path, (start, stop)), len(items))
                    value = values.from_items(items[start:stop])
                else:
                    state, index = self.value(state, step, int)
                    places.require_in_range(part, path := (*path, index), len(items))
                    value = items[index]
            claims.append(Claim(part, path, holder))
            taken.append(value)
        for binder in dict.fromkeys(claim.part.binder for claim in claims if claim.path):
            places.require_apart(
                [claim for claim in (*self.held, *claims) if claim.part.binder is binder and claim.path]
            )
        return state, claims, taken

    def _bind(self, state: State, bind: core.Bind) -> State:
        state, value = self.value(state, bind.bound)
        return State(state.circuit, self.bind(bind.pattern, value, state.environment))

    def _update(self, state: State, update: core.Update) -> State:
        (circuit, environment), claims, taken = self.take(state, update.place)
        given = environment.set(update.argument, _gathered(update.place, iter(taken)))
        circuit, value = self.evaluate(circuit, update.call, given)
        if update.result is not None:
            value, result = _pair(value)
            environment = environment.set(update.result, result)
        return State(circuit, _put_back(environment, update.place, iter(claims), value))

    def _loop(self, state: State, loop: core.Loop) -> State:
        claims: list[Claim] = []
        if isinstance(source := loop.source, core.Part | core.Group):
            state, claims, taken = self.take(state, source, "for")
            items = _gathered(source, iter(taken))
        else:
            state, items = self.value(state, source)
        inside, results = replace(self, held=(*self.held, *claims)), []
        for item in _items(items):
            state = inside.run(State(state.circuit, self.bind(loop.item, item, state.environment)), loop.entry)
            state = inside.braces(state, loop.body)
            if loop.rebuilt is not None:
                results.append(self.value(state, loop.rebuilt)[1])
        if loop.rebuilt is None or not isinstance(source, core.Part | core.Group):
            return state
        return State(state.circuit, _put_back(state.environment, source, iter(claims), values.from_items(results)))

    def _branch(self, state: State, branch: core.Branch) -> State:
        state, condition = self.value(state, branch.condition, bool)
        return self.braces(state, branch.then if condition else branch.otherwise)

    def _enclosed(self, state: State, statement: core.Enclosed) -> State:
        """Run the braces in a circuit of their own, and append what the meta-operation makes of that."""
        claims: list[Claim] = []
        controls: list[Label] = []
        argument: enclosing.Argument = 1
        if statement.controls is not None:
            state, claims, taken = self.take(state, statement.controls, statement.keyword)
            controls, argument = enclosing.control_wires([claim.part for claim in claims], taken)
            state.circuit.survey(values.from_items(controls))
        if statement.times is not None:
            state, argument = self.value(state, statement.times, int)
        live = state.circuit.live
        stretches, moves = replace(self, held=(*self.held, *claims))._stretches(state, statement)
        bodies, inputs = excerpts(stretches, moves, lambda number: live[Label(number)])
        if (operation := enclosing.operation(statement, argument, bodies)) is None:
            return state
        action, positions = operation
        labels = [*controls, *map(Label, inputs)]
        old, shape = [labels[position] for position in positions], ListShape(action.inputs)
        circuit, new = state.circuit.append(action, shape, values.from_items(old), shape, self.fresh)
        renamed, environment = dict(zip(old, values.items_of(new), strict=True)), state.environment
        touched = {*(claim.part.binder for claim in claims), *(b for body in statement.bodies for b in body.changed)}
        updates = {binder: _relabelled(environment[binder], renamed) for binder in touched if binder in environment}
        return State(circuit, environment.update(updates))

    def _stretches(self, state: State, statement: core.Enclosed) -> tuple[list[Stretch], dict[int, int]]:
        """What each pair of braces appends, and how the last moves wires. A wire has the number of its first label."""
        numbers: dict[Label, int] = {}
        stretches, before = [], state
        for braces in statement.bodies:
            before = State(Labelled(state.circuit.live), state.environment)
            state = self.braces(before, braces)
            stretches.append(state.circuit.stretch(numbers))
        pairs = (
            pair
            for binder in statement.bodies[-1].changed
            for pair in enclosing.successors(
                before.environment[binder], state.environment[binder], binder, statement.keyword
            )
        )
        moves = {}
        for old, new in pairs:
            if not isinstance(old, Label):
                raise type_error(f"the braces of `{statement.keyword}` change something other than wires")
            if (number := numbers.get(old, old.number)) != (successor := numbers.get(new, new.number)):
                moves[number] = successor
        was, now = (_wires(circuit, numbers) for circuit in (before.circuit, state.circuit))
        if {moves.get(number, number): kind for number, kind in was.items()} != now or len(was) != len(now):
            raise type_error(f"the braces of `{statement.keyword}` do not give back the wires that they were given")
        return stretches, moves


_RULES: dict[type, Callable[..., State]] = {
    core.Bind: Statements._bind, core.Update: Statements._update, core.Loop: Statements._loop,
    core.Branch: Statements._branch, core.Enclosed: Statements._enclosed,
}  # fmt: skip


def _wires(circuit: Labelled, numbers: dict[Label, int]) -> dict[int, WireType]:
    return {numbers.get(label, label.number): kind for label, kind in circuit.live.items()}


def _items(value: Value) -> list[Value]:
    if not values.is_list(value):
        raise type_error("expected a list here")
    return values.items_of(value)


def _pair(value: Value) -> Sequence[Value]:
    if not values.is_pair(value):
        raise type_error("expected a pair here")
    return (value[0], value[1])


def _gathered(place: core.Place, taken: Iterator[Value]) -> Value:
    if isinstance(place, core.Part):
        return next(taken)
    items = [_gathered(item, taken) for item in place.items]
    return values.from_items(items) if place.listed else tuple(items)


def _put_back(environment: Environment, place: core.Place, claims: Iterator[Claim], value: Value) -> Environment:
    if isinstance(place, core.Part):
        return environment.set(place.binder, _with(environment[place.binder], next(claims), 0, value))
    items = places.listed_items(place, values.from_items(_items(value))) if place.listed else _pair(value)
    for part, item in zip(place.items, items, strict=True):
        environment = _put_back(environment, part, claims, item)
    return environment


def _with(whole: Value, claim: Claim, depth: int, value: Value) -> Value:
    """The list with a value at the rest of the claim's path."""
    if depth == len(claim.path):
        return value
    items = values.items_of(whole)
    if isinstance(step := claim.path[depth], int):
        items[step] = _with(items[step], claim, depth + 1, value)
    else:
        items[step[0] : step[1]] = places.slice_items(claim.part, claim.path, values.from_items(_items(value)))
    return values.from_items(items)


def _relabelled(value: Value, renamed: dict[Label, Label]) -> Value:
    if values.is_list(value):
        return values.from_items([_relabelled(item, renamed) for item in values.items_of(value)])
    if type(value) is tuple:
        return tuple(_relabelled(item, renamed) for item in value)
    return renamed.get(value, value) if isinstance(value, Label) else value
