"""Adds a module's `wire`, `type`, `data` and `gate` declarations to its scope."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from protoq.circuit.gates import Gate
from protoq.circuit.shapes import WireType, same_shape
from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean
from protoq.lang import types
from protoq.lang.core import GateConstant
from protoq.lang.scope import Alias, Scope
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Constraint, Scheme, TypeName
from protoq.lang.typing.annotations import TypeReader
from protoq.lang.typing.constraints import Demand, Solver, wires_demand
from protoq.lang.unify import Constructed, Type, Variable
from protoq.text.outline import comment_above


def require_distinct(names: Iterable[surface.Name], verb: str = "defined") -> None:
    seen: dict[str, surface.Name] = {}
    for name in names:
        if (first := seen.setdefault(name.text, name)) is not name:
            raise defined_twice(first, name, verb)


def defined_twice(first: surface.Name, again: surface.Name, verb: str = "defined") -> ProtoqError:
    also = [Label(first.span, f"first {verb} here")]
    return ProtoqError(f"`{again.text}` is {verb} twice", again.span, f"{verb} again here", also=also)


class Declarer:
    """Fills `own` with what the module declares. `outer` has the names that it can see besides."""

    current: surface.Declaration
    """The one at fault, if an error is raised."""

    def __init__(self, outer: Scope, own: Scope, declarations: Sequence[surface.Declaration]) -> None:
        self.outer = outer
        self.own = own
        self.declarations = declarations
        self.aliases = {alias.name.text: alias for alias in declarations if isinstance(alias, surface.Alias)}
        self.expanding: set[str] = set()
        self.demands: list[tuple[surface.Declaration, Demand]] = []

    def run(self) -> None:
        declarations = self.declarations
        for declaration in declarations:
            if isinstance(declaration, surface.Wire | surface.Data):
                self.own.types[declaration.name.text] = _type_name(declaration)
        for alias in self.aliases.values():
            self.current = alias
            self.find(alias.name)
        _settle_constraints([self.data(data) for data in declarations if isinstance(data, surface.Data)])
        for declaration, demand in self.demands:
            self.current = declaration
            Solver().require(demand)
        self.gates([gate for gate in declarations if isinstance(gate, surface.Gate)])

    def find(self, name: surface.Name) -> TypeName | Alias:
        if name.text in self.own.types:
            return self.own.types[name.text]
        if (alias := self.aliases.get(name.text)) is None:
            known = self.outer
            if name.text not in known.types:
                known = Scope(types=known.types | self.own.types, lost=known.lost)
            return known.type(name)
        if name.text in self.expanding:
            title = f"the type `{name.text}` is defined in terms of itself"
            raise ProtoqError(title, name.span, help="use `data` for a recursive type")
        self.expanding.add(name.text)
        user, self.current = self.current, alias
        parameters, reader = self.reader(alias.parameters)
        found = Alias(name.text, parameters, reader.read(alias.type), comment_above(alias.span), alias.name.span)
        self.own.types[name.text], self.current = found, user
        return found

    def reader(self, parameters: Sequence[surface.Name]) -> tuple[tuple[Variable, ...], TypeReader]:
        require_distinct(parameters, "bound")
        variables = {parameter.text: Variable(rigid={self: parameter.text}) for parameter in parameters}

        def variable(name: surface.Name) -> Type:
            if name.text not in variables:
                hint = did_you_mean(name.text, [*variables, *self.outer.types, *self.own.types])
                raise ProtoqError(f"unknown type variable `{name.text}`", name.span, help=hint)
            return variables[name.text]

        def require_wires(type_: Type, span: Span) -> None:
            self.demands.append((self.current, wires_demand(type_, span, "each side of `Circ`")))

        return tuple(variables.values()), TypeReader(self.find, variable, require_wires)

    def data(self, data: surface.Data) -> Constructed:
        self.current = data
        parameters, reader = self.reader(data.parameters)
        name = self.own.types[data.name.text]
        assert isinstance(name, TypeName)
        result = name(*parameters)
        for variant in data.variants:
            fields = [reader.read(field) for field in variant.arguments]
            constructor = types.add_constructor(variant.name.text, fields, result, name.comment, variant.name.span)
            self.own.values[constructor.name] = constructor
        return result

    def gates(self, declared: list[surface.Gate]) -> None:
        """An inverse that is declared nowhere is declared by being named."""
        sides = {gate.name.text: self.sides(gate) for gate in declared}
        inverses = {gate.name.text: gate.inverse.text for gate in declared if gate.inverse}
        family: dict[str, Gate] = {}
        pending = [(gate.name, gate) for gate in declared]
        for gate in declared:
            if gate.inverse is None:
                continue
            name, self.current = gate.inverse.text, gate
            if name not in sides and isinstance(known := self.outer.values.get(name), GateConstant):
                family[name] = known.gate
                continue
            if name not in sides:
                if "." in name or name in self.own.values:
                    raise ProtoqError(f"`{name}` is not a gate", gate.inverse.span)
                *parameter, taken, given = sides[gate.name.text]
                sides[name] = (*parameter, given, taken)
                pending.append((gate.inverse, gate))
            if (other := inverses.setdefault(name, gate.name.text)) != gate.name.text:
                raise ProtoqError(f"`{name}` is already the inverse of `{other}`", gate.inverse.span)
        for title, gate in pending:
            *parameter, taken, given = sides[title.text]
            inputs, outputs = types.shape_of(taken), types.shape_of(given)
            assert inputs is not None and outputs is not None
            family[title.text] = Gate(
                title.text, inputs, outputs, _parameter_kind(parameter[0]) if parameter else None,
                inverse_name=inverses.get(title.text), duration=gate.duration or 0, family=family,
            )  # fmt: skip
            comment = comment_above(gate.span) if title is gate.name else f"The inverse of `{gate.name.text}`."
            scheme = Scheme(types.function(*sides[title.text]))
            self.own.values[title.text] = GateConstant(title.text, scheme, family[title.text], comment, title.span)
        for gate in declared:
            if gate.inverse is not None:
                self.current = gate
                _require_reversed(family[gate.name.text], gate.inverse)

    def sides(self, gate: surface.Gate) -> tuple[Type, ...]:
        """Its parameter if it has one, what it takes, and what it gives."""
        self.current = gate
        type_ = self.reader(())[1].read(gate.type)
        sides, parameter = types.arguments_of(type_, types.FUNCTION), tuple[Type, ...]()
        if sides is not None and _parameter_kind(sides[0]):
            parameter = sides[:1]
            sides = types.arguments_of(sides[1], types.FUNCTION)
        if sides is None or any(types.shape_of(side) is None for side in sides):
            raise ProtoqError(
                f"a gate cannot have the type `{show_type(type_)}`",
                gate.type.span,
                help="write `T -o U` or `Real -o T -o U`, where `T` and `U` are made of wires, `Unit` and `*`",
            )
        return (*parameter, *sides)


def _parameter_kind(type_: Type) -> type[float] | type[int] | None:
    return float if types.has_head(type_, types.REAL.head) else int if types.has_head(type_, types.NAT.head) else None


def _type_name(declaration: surface.Wire | surface.Data) -> TypeName:
    name, comment = declaration.name, comment_above(declaration.span)
    if isinstance(declaration, surface.Wire):
        return types.wire_name(WireType(name.text), comment, name.span)
    meets = dict.fromkeys([Constraint.PARAM, Constraint.EQ], frozenset[int]())
    return TypeName(name.text, len(declaration.parameters), False, meets, [], comment=comment, span=name.span)


def _settle_constraints(declared: list[Constructed]) -> None:
    """A data type meets a constraint when all its fields do. Start from "always", and weaken until nothing changes."""
    changed = True
    while changed:
        changed = False
        for result in declared:
            name = types.name_of(result)
            fields = [field for constructor in name.constructors or [] for field in constructor.fields]
            for constraint, needed in list(name.meets.items()):
                solver = Solver()
                if any(solver.obstacle(constraint, field, None) for field in fields):
                    del name.meets[constraint]
                else:
                    asked = {variable for _, variable in solver.assumed}
                    name.meets[constraint] = frozenset(i for i, one in enumerate(result.arguments) if one in asked)
                changed |= name.meets.get(constraint) != needed
        declared = declared[::-1]


def _require_reversed(gate: Gate, name: surface.Name) -> None:
    inverse = gate.family[name.text]
    fits = same_shape(inverse.input_shape, gate.output_shape) and same_shape(inverse.output_shape, gate.input_shape)
    if not fits or inverse.parameter is not gate.parameter:
        title = f"`{name.text}` cannot be the inverse of `{gate.name}`"
        raise ProtoqError(title, name.span, help="an inverse takes what the gate gives, and gives what it takes")
