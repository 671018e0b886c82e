"""Describes the names of a hybrid program for an editor."""

from __future__ import annotations

from protoq.hybrid.arithmetic import FUNCTIONS
from protoq.hybrid.core import Variable
from protoq.hybrid.instructions import UNITARIES, form_of
from protoq.hybrid.scope import Scope
from protoq.hybrid.syntax import Def
from protoq.text.outline import Outline, Symbol, comment_above

_BUILT_IN = [
    Symbol("Prep", "Prep(q)", "Resets a qubit to |0⟩."),
    Symbol("Meas", "Meas(q, x)", "Measures a qubit into a boolean, which is then at mode Q until the kernel ends."),
    Symbol("random", "random()", "A real from 0 up to 1, drawn afresh at mode R."),
    Symbol("len", "len(a)", "The length of an array or a register, at mode C."),
    Symbol("pi", "real, mode C"),
    *(Symbol(name, form_of(name, gate)) for name, gate in UNITARIES.items()),
    *(Symbol(name, f"{name}(x)") for name in FUNCTIONS),
]


def outline(scope: Scope) -> Outline:
    described = {variable: _symbol(variable) for variable in {variable for _, variable in scope.mentions}}
    symbols = {symbol.name: symbol for symbol in _BUILT_IN}
    symbols |= {name: imported.symbol(name) for name, imported in scope.circuits.items()}
    symbols |= {name: _procedure(procedure.definition) for name, procedure in scope.procedures.items()}
    symbols |= {name: described[variable] for name, variable in scope.outermost.items()}
    return Outline(list(symbols.values()), [(span, described[variable]) for span, variable in scope.mentions])


def _procedure(node: Def) -> Symbol:
    parameters = ", ".join("var " * parameter.shared + parameter.name.text for parameter in node.parameters)
    return Symbol(node.name.text, f"{node.name.text}({parameters})", comment_above(node.span), node.name.span)


def _symbol(variable: Variable) -> Symbol:
    type_ = variable.type.described(variable.array).partition(" ")[2]
    return Symbol(
        variable.name, f"{type_}, mode {'C' if variable.static else 'R'}", comment_above(variable.span), variable.span
    )
