"""A real that has no value until the circuit runs, such as an angle that a hybrid program changes between runs."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

from protoq.diagnostics import ProtoqError


class ValueNeededError(ProtoqError):
    """The gates of a circuit, and not only their angles, depend on an `Unknown`."""

    def __init__(self) -> None:
        super().__init__("this needs the value of a real that is known only at run time")


def _operator(name: str, reflected: bool = False) -> Callable[[Unknown, float | Unknown], Unknown]:
    return lambda self, other: Unknown(name, *((other, self) if reflected else (self, other)))


class Unknown:
    """Arithmetic on it records the operation. It is no `float`, so nothing can look at its value unnoticed."""

    __slots__ = ("operands", "operator")

    def __init__(self, operator: str, *operands: float | Unknown) -> None:
        """One without operands is a parameter, and `operator` is its name."""
        self.operator = operator
        self.operands = operands

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __mod__, __rmod__ = _operator("%"), _operator("%", reflected=True)
    __pow__ = _operator("^")

    def __neg__(self) -> Unknown:
        return Unknown("negate", self)

    def __abs__(self) -> Unknown:
        return Unknown("abs", self)

    def _refuse(self, *_: object) -> NoReturn:
        raise ValueNeededError

    __float__ = __int__ = __round__ = __floor__ = __repr__ = __format__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __hash__ = object.__hash__
