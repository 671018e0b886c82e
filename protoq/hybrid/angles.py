"""Builds an imported circuit once for every value of its reals at mode R, and says how to compute its angles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite

from protoq.circuit.circuit import Circuit
from protoq.circuit.unknowns import Unknown, ValueNeededError
from protoq.diagnostics import Label, ProtoqError
from protoq.hybrid import core
from protoq.hybrid.core import Apply, Expression, Family, Literal, Read, Type
from protoq.hybrid.folding import Folder
from protoq.lang.typing.subjects import Argument


class Angles:
    """For one use of a circuit. `temporary(stem, value)` declares a variable in the kernel."""

    def __init__(self, use: Family, temporary: Callable[[str, Expression], Read]) -> None:
        self.temporary = temporary
        self._use = use
        self._parameters: dict[str, Read] = {}
        self._computed: dict[int, Read] = {}
        """By the identity of an `Unknown`, which cannot be compared."""

    def build(self, folder: Folder, certain: bool, lengths: Sequence[int | None]) -> Circuit:
        use = self._use
        arguments = [self._argument(argument, folder, certain) for argument in use.arguments]
        try:
            return use.build(arguments, lengths, use.span)
        except ValueNeededError as error:
            needed = error.diagnostic.span
            changing = next(argument for argument in use.arguments if core.first_dynamic(argument))
            raise ProtoqError(
                f"the gates of `{use.name}`, and not only their angles, depend on a real at mode R",
                changing.span,
                "this is known only at run time",
                also=[Label(needed, "its value is needed here")] if needed and needed != use.span else [],
                help="make it a `const`, or keep the circuit to arithmetic on it: no comparison, `floor` or `show`",
            ) from None

    def _argument(self, argument: Expression, folder: Folder, certain: bool) -> Argument:
        if core.first_dynamic(argument) is None:
            value = folder.value(argument)
            return tuple(value) if isinstance(value, Sequence) else value
        unknowns = []
        for element in core.elements(folder.fold(argument, certain)):
            unknowns.append(Unknown(name := f"parameter {len(self._parameters)}"))
            self._parameters[name] = self.temporary("angle", element)
        return tuple(unknowns) if core.is_array(argument) else unknowns[0]

    def expression(self, angle: float | Unknown) -> Expression:
        """Each step gets a variable, since a circuit may use one many times."""
        span = self._use.span
        if not isinstance(angle, Unknown):
            if not isfinite(angle):
                raise ProtoqError(f"an angle of `{self._use.name}` is computed from {angle}", span)
            return Literal(float(angle), Type.REAL, span)
        if not angle.operands:
            return self._parameters[angle.operator]
        if id(angle) not in self._computed:
            operands = tuple([self.expression(operand) for operand in angle.operands])
            self._computed[id(angle)] = self.temporary("angle", Apply(angle.operator, operands, Type.REAL, span))
        return self._computed[id(angle)]
