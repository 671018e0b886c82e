"""What `stdlib/oracles.pq` is written in. That module alone sees these names, each after `native.`."""

from __future__ import annotations

from functools import partial

from protoq.lang.core import Primitive
from protoq.lang.scope import Scope
from protoq.lang.types import BANG, BOOL, CIRC, CODE, LIST, NAT, PAIR, QUBIT, SPEC, UNIT, Scheme, function
from protoq.lang.unify import Type, Variable
from protoq.lang.values import Value


def _call(name: str, *arguments: Value) -> Value:
    from protoq.lang.symbolic.oracles import MEANINGS

    return MEANINGS[name](*arguments)


def _call_unchecked(name: str, *arguments: Value) -> Value:
    """The symbolic interpreter relies on types, so without them any slip of its own is the program's."""
    from protoq.lang.reference.labelled import type_error

    try:
        return _call(name, *arguments)
    except (TypeError, AttributeError, LookupError, ValueError, AssertionError):
        raise type_error(f"`{name}` was given something ill-typed") from None


def native_scope(lenient: bool) -> Scope:
    a, b, v, w = (Variable() for _ in range(4))
    taken, given, register = CODE(a, v), CODE(b, w), LIST(QUBIT)
    test, mapping, registers = BANG(function(a, BOOL)), BANG(function(a, b)), PAIR(register, register)
    signatures: dict[str, list[Type]] = {
        "bool": [UNIT, CODE(BOOL, QUBIT)],
        "nat": [NAT, CODE(NAT, register)],
        "list": [NAT, taken, CODE(LIST(a), LIST(v))],
        "pair": [taken, given, CODE(PAIR(a, b), PAIR(v, w))],
        "xor_oracle": [taken, given, mapping, CIRC(PAIR(v, w), PAIR(v, w))],
        "phase_oracle": [taken, test, CIRC(v, v)],
        "lookup": [NAT, NAT, LIST(NAT), CIRC(registers, registers)],
        "maps": [taken, given, mapping, SPEC(v, w)],
        "maps_if": [taken, given, test, mapping, SPEC(v, w)],
    }
    scope = Scope(types={"Code": CODE, "Spec": SPEC})
    for name, parts in signatures.items():
        meaning = partial(_call_unchecked if lenient else _call, name)
        scope.values[name] = Primitive(name, Scheme(function(*parts)), len(parts) - 1, meaning, "")
    return scope.exported("native")
