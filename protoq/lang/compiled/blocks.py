"""Compiles the statements of a `do` block. A statement that changes a variable gives it a new atom."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from protoq.lang import core, values
from protoq.lang.compiled import primitives
from protoq.lang.compiled.emitter import load, method, pack, python_list, same
from protoq.lang.compiled.places import Places, Taken, Terms
from protoq.lang.compiled.registers import Register
from protoq.lang.faults import in_library

Atoms = dict[core.Binder, ast.expr]


@contextmanager
def after_statements(terms: Terms, block: core.Do) -> Iterator[None]:
    """Write the statements, and keep their variables for as long as it takes to write the block's result."""
    compiler = _Block(terms, block)
    atoms = {use.binder: terms.atoms[use.binder] for use in block.borrowed}
    registers = {binder: terms.registers[binder] for binder in atoms if binder in terms.registers}
    for use in block.borrowed:
        value = terms.value(use)
        terms.registers.pop(use.binder, None)
        compiler.bind(use.binder, value)
    compiler.statements(block.statements)
    yield
    for binder in block.indexed:
        terms.registers.pop(binder, None)
    terms.atoms.update(atoms)
    terms.registers.update(registers)


class _Block(Places):
    def bind(self, pattern: core.Pattern, value: ast.expr) -> None:
        terms, out = self.terms, self.out
        terms.bind(pattern, value)
        for binder in core.binders(pattern):
            if binder in self.block.indexed:
                terms.registers[binder] = out.named(
                    out.call(out.constant(Register), [terms.atoms[binder]], binder.span)
                )

    def statements(self, statements: Iterable[core.Statement]) -> None:
        for statement in statements:
            match statement:
                case core.Bind(_, pattern, bound):
                    self.bind(pattern, self.terms.value(bound))
                case core.Update():
                    self.update(statement)
                case core.Loop():
                    self.loop(statement)
                case core.Branch():
                    self.branch(statement)
                case core.Enclosed():
                    self.enclosed(statement)

    def braces(self, braces: core.Braces) -> None:
        self.statements(braces.statements)
        for binder, successor in braces.returned:
            self.assign(binder, self.terms.value(successor))

    def current(self, binders: Iterable[core.Binder]) -> Atoms:
        """The atoms of those that are not in registers, which change in place."""
        return {binder: self.terms.atoms[binder] for binder in binders if binder not in self.terms.registers}

    @contextmanager
    def holding(self, taken: Sequence[Taken]) -> Iterator[None]:
        outer, self.held = self.held, [*self.held, *taken]
        yield
        self.held = outer

    def update(self, update: core.Update) -> None:
        out, taken = self.out, self.take(update.place)
        self.terms.atoms[update.argument] = self.gathered(update.place, iter(taken))
        value = out.atom(self.terms.value(update.call))
        if update.result is not None:
            value, result = out.unpack(value, 2)
            self.bind(update.result, result)
        self.put_back(update.place, iter(taken), value)

    def loop(self, loop: core.Loop) -> None:
        out, atoms, source = self.out, self.terms.atoms, loop.source
        place = source if isinstance(source, core.Part | core.Group) else None
        taken = self.take(place, "for") if place else []
        items = out.named(self.items(source, taken))
        carried = {binder: out.fresh() for binder in self.current(loop.changed)}
        for binder, name in carried.items():
            out.assign(name, atoms[binder])
            atoms[binder] = load(name)
        item, results = out.fresh(), None
        frame = out.frames[-1]
        added_before, frame.adds_gates = frame.adds_gates, False
        with out.block() as body, self.holding(taken):
            self.bind(loop.item, load(item))
            self.statements(loop.entry)
            self.braces(loop.body)
            if loop.rebuilt and not same(rebuilt := self.terms.value(loop.rebuilt), load(item)):
                out.do(out.call(method(load(results := out.fresh()), "append"), [rebuilt], loop.span))
            self.hand_on(carried, self.current(carried))
            if frame.adds_gates:
                body.insert(0, primitives.gate_limit(out, self.terms.tape, loop.span))
        frame.adds_gates = added_before
        if results:
            out.assign(results, python_list([]))
        out.statements.append(ast.For(ast.Name(item, ast.Store()), items, body or [ast.Pass()], []))
        atoms.update({binder: load(name) for binder, name in carried.items()})
        if place and results:
            self.put_back(place, iter(taken), out.call(out.constant(values.from_items), [load(results)], loop.span))

    def items(self, source: core.Term | core.Place, taken: Sequence[Taken]) -> ast.expr:
        """A Python sequence. The library's `range` needs no list."""
        out = self.out
        if isinstance(source, core.Part | core.Group):
            return out.call(out.constant(values.items_of), [self.gathered(source, iter(taken))], source.span)
        head, applications = core.spine(source)
        arguments = [application.argument for application in applications]
        if _is_library(head, "range") and len(arguments) == 2:
            return out.call(out.constant(range), [self._index(end) for end in arguments], source.span)
        if _is_library(head, "reverse") and len(arguments) == 1:
            return out.call(out.constant(_backwards), [self.items(arguments[0], ())], source.span)
        return out.call(out.constant(values.items_of), [self.terms.value(source)], source.span)

    def hand_on(self, names: dict[core.Binder, str], atoms: Atoms) -> None:
        """Assign to all the names at once, as one may be the atom for another."""
        if due := [binder for binder, name in names.items() if not same(atoms[binder], load(name))]:
            self.out.assign([names[binder] for binder in due], pack(*[atoms[binder] for binder in due]))

    def branch(self, branch: core.Branch) -> None:
        out, condition = self.out, self.out.named(self.terms.value(branch.condition))
        before = self.current((*branch.then.changed, *branch.otherwise.changed))
        arms = []
        for braces in (branch.then, branch.otherwise):
            with out.block() as statements:
                self.braces(braces)
            arms.append((statements, self.current(before)))
            self.terms.atoms.update(before)
        merged = {b: out.fresh() for b, atom in before.items() if not all(same(atom, after[b]) for _, after in arms)}
        for statements, after in arms:
            with out.block() as ending:
                self.hand_on(merged, after)
            statements += ending
        out.statements.append(ast.If(condition, arms[0][0] or [ast.Pass()], arms[1][0]))
        self.terms.atoms.update({binder: load(name) for binder, name in merged.items()})

    def enclosed(self, statement: core.Enclosed) -> None:
        """The wires end where they began, so every variable goes back to the value that it had."""
        out, terms, span = self.out, self.terms, statement.span
        taken = self.take(statement.controls, statement.keyword) if statement.controls else []
        times = self._index(statement.times) if statement.times else ast.Constant(1)
        marks, begun = [], []
        with self.holding(taken):
            for braces in statement.bodies:
                marks.append(out.named(out.call(out.constant(terms.tape.mark), [], span)))
                journals = {
                    binder: out.named(out.call(method(terms.registers[binder], "watch"), [], span))
                    for binder in braces.changed
                    if binder in terms.registers
                }
                begun.append((braces, self.current(braces.changed), journals))
                self.braces(braces)
        changes = self.undo(*begun.pop())
        for computed in begun:
            self.undo(*computed)
        controls = python_list([one.value for one in taken])
        arguments = [out.constant(statement), controls, times, python_list(marks), python_list(changes)]
        out.do(out.call(out.constant(terms.tape.enclose), arguments, span))

    def undo(self, braces: core.Braces, before: Atoms, journals: Atoms) -> list[ast.expr]:
        """Each variable that may differ, with its parts before the braces and after."""
        out, terms, changes = self.out, self.terms, []
        for binder in braces.changed:
            if binder in journals:
                pairs = out.named(out.call(method(terms.registers[binder], "undo"), [journals[binder]], braces.span))
                changes.append(pack(out.constant(binder), pairs))
            elif not same(before[binder], terms.atoms[binder]):
                changes.append(pack(out.constant(binder), pack(pack(before[binder], terms.atoms[binder]))))
        terms.atoms.update(before)
        return changes


def _backwards(items: Sequence[values.Value]) -> Sequence[values.Value]:
    return items[::-1]


def _is_library(term: core.Term, name: str) -> bool:
    entity = term.entity if isinstance(term, core.Global) else None
    return isinstance(entity, core.Definition) and entity.name == name and in_library(entity.span)
