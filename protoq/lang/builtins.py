"""The names that every program starts with: types, gates, meta-operations and functions on numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, NoReturn

from protoq.circuit import counting, gates, meta, timing
from protoq.circuit.circuit import Circuit
from protoq.circuit.decomposition import decompose
from protoq.diagnostics import ProtoqError
from protoq.lang import arithmetic, indexing, types
from protoq.lang.core import Entity, GateConstant, Primitive
from protoq.lang.types import BIT, BOOL, CIRC, NAT, PAIR, QUBIT, REAL, STRING, Constraint, Scheme, TypeName, function
from protoq.lang.unify import Type, Variable, free_variables
from protoq.lang.values import items_of

_CONSTRUCTORS = [types.UNIT_VALUE, types.TRUE, types.FALSE, types.NIL, types.CONS, types.COMMA, types.LEFT, types.RIGHT]
VALUES: dict[str, Entity] = {constructor.name: constructor for constructor in _CONSTRUCTORS}
TYPES: dict[str, TypeName] = {
    name.name: name
    for name in [
        *map(types.name_of, [QUBIT, BIT, types.UNIT, types.VOID, BOOL, NAT, REAL, STRING]),
        *[types.LIST, PAIR, types.SUM, types.FUNCTION, types.BANG, CIRC],
    ]
}

_GATE_COMMENTS = {
    "H": "The Hadamard gate.",
    "X": "The Pauli X gate: a bit flip.",
    "Y": "The Pauli Y gate.",
    "Z": "The Pauli Z gate: a phase flip.",
    "S": "A phase of i on |1⟩.",
    "Sdg": "The inverse of `S`.",
    "T": "A phase of exp(iπ/4) on |1⟩.",
    "Tdg": "The inverse of `T`.",
    "SX": "The square root of `X`.",
    "SXdg": "The inverse of `SX`.",
    "RX": "`RX a` is exp(-iaX/2).",
    "RY": "`RY a` is exp(-iaY/2).",
    "RZ": "`RZ a` is exp(-iaZ/2).",
    "P": "`P a` is a phase of exp(ia) on |1⟩.",
    "CNOT": "Flips the second qubit where the first is 1.",
    "CZ": "A phase of -1 on |11⟩.",
    "CP": "`CP a` is a phase of exp(ia) on |11⟩.",
    "SWAP": "Exchanges the states of two qubits.",
    "CCX": "The Toffoli gate: flips the third qubit where the first two are 1.",
    "CCZ": "A phase of -1 on |111⟩.",
    "gphase": "`gphase a` multiplies the circuit by exp(ia). It is not counted as a gate, but shows under `control`.",
    "delay": "Waits for so many nanoseconds.",
    "init0": "A new qubit in |0⟩.",
    "init1": "A new qubit in |1⟩.",
    "term0": "Ends a qubit, asserting that it is in |0⟩.",
    "term1": "Ends a qubit, asserting that it is in |1⟩.",
    "reset": "Puts a qubit in |0⟩, whatever its state.",
    "meas": "Measures a qubit in the Z basis, and ends it.",
    "measure": "Measures a qubit in the Z basis, and keeps it.",
    "discard": "Ends a qubit in any state.",
    "discard_bit": "Ends a bit.",
    "bit": "A new bit with this value.",
    "bit_not": "Flips a bit.",
    "bit_copy": "Copies a bit.",
    "bit_xor": "The exclusive or of two bits.",
    "bit_and": "The conjunction of two bits.",
}


def _gate(gate: gates.Gate) -> GateConstant:
    taken = [{float: REAL, int: NAT, bool: BOOL}[gate.parameter]] if gate.parameter else []
    wires = [types.type_of(gate.input_shape)] if gate.inputs or not taken else []
    scheme = Scheme(function(*taken, *wires, types.type_of(gate.output_shape)))
    return GateConstant(gate.name, scheme, gate, _GATE_COMMENTS[gate.name])


VALUES |= {name: _gate(gate) for name, gate in gates.GATES.items()}

_ANY, _ITEM, _T, _U, _V, _W = (Variable() for _ in range(6))


def _primitive(name: str, signature: list[Type], meaning: Callable[..., Any], comment: str) -> Primitive:
    type_ = function(*signature)
    asked = [
        (Constraint.PARAM if variable is _ITEM else Constraint.WIRES, variable)
        for variable in free_variables(type_)
        if variable is not _ANY
    ]
    VALUES[name] = primitive = Primitive(
        name, Scheme(type_, dict.fromkeys(asked)), len(signature) - 1, meaning, comment
    )
    return primitive


def _fail(reason: str) -> NoReturn:
    raise ProtoqError(reason or "the program failed")


def _not_a_function(_: object) -> NoReturn:
    raise AssertionError("each evaluator has a rule of its own for this")


def _tdepth(circuit: Circuit) -> int:
    from protoq.circuit.non_clifford import tdepth

    return tdepth(circuit).length


def _print(circuit: Circuit) -> str:
    from protoq.draw.text import draw_text

    return draw_text(circuit)


def _approximate(error: float, circuit: Circuit) -> Circuit:
    from protoq.circuit.approximation import approximate

    return approximate(error, circuit)


def _replace(gate: Circuit, meaning: Circuit, circuit: Circuit) -> Circuit:
    from protoq.circuit.replacement import replace

    return replace(gate, meaning, circuit)


def _optimize(circuit: Circuit) -> Circuit:
    from protoq.optimize.optimizer import optimize

    return optimize(circuit)


def _minimize_t(circuit: Circuit) -> Circuit:
    from protoq.optimize.optimizer import minimize_t

    return minimize_t(circuit)


_TU, _TT = CIRC(_T, _U), CIRC(_T, _T)
_QQ, _QL = PAIR(QUBIT, QUBIT), PAIR(QUBIT, types.LIST(QUBIT))

# fmt: off
APPLY = _primitive("apply", [PAIR(_TU, _T), _U], _not_a_function, "Appends a boxed circuit to these wires.")
BARRIER = _primitive("barrier", [_T, _T], _not_a_function,
                     "Makes these wires wait for each other. Nothing merges or cancels across it, and it is no gate.")
FAIL = _primitive("fail", [STRING, _ANY], _fail, "Stops with this message. Its branch need not use its state.")
ABSURD = _primitive("absurd", [types.VOID, _ANY], _not_a_function, "Anything, from a value that cannot exist.")

_primitive("not", [BOOL, BOOL], operator.not_, "Logical negation.")
_primitive("xor", [BOOL, BOOL, BOOL], operator.ne, "Whether exactly one of the two is true.")
NTH = _primitive("nth", [NAT, types.LIST(_ITEM), _ITEM], indexing.nth,
                 "The item at an index, counted from 0. It fails past the end.")
_ITEMS = types.LIST(_ITEM)
SLICE = Primitive("slice", Scheme(function(NAT, NAT, _ITEMS, _ITEMS)), 3, indexing.sublist, "`xs[i:j]`")
SUFFIX = Primitive("suffix", Scheme(function(NAT, _ITEMS, _ITEMS)), 2, indexing.suffix, "`xs[i:]`")
VALUES["π"] = _primitive("pi", [REAL], lambda: math.pi, "π, which may also be written so.")
_primitive("real", [NAT, REAL], arithmetic.to_real, "The nearest `Real`.")
_primitive("floor", [REAL, NAT], arithmetic.floor, "Rounds down, and stops at zero.")
_primitive("sqrt", [REAL, REAL], arithmetic.total(math.sqrt), "The square root.")
_primitive("sin", [REAL, REAL], arithmetic.total(math.sin), "The sine of an angle in radians.")
_primitive("cos", [REAL, REAL], arithmetic.total(math.cos), "The cosine of an angle in radians.")
_primitive("asin", [REAL, REAL], arithmetic.total(math.asin), "The inverse of `sin`.")
_primitive("acos", [REAL, REAL], arithmetic.total(math.acos), "The inverse of `cos`.")
_primitive("tan", [REAL, REAL], arithmetic.total(math.tan), "The tangent of an angle in radians.")
_primitive("atan", [REAL, REAL], arithmetic.total(math.atan), "The inverse of `tan`.")
_primitive("exp", [REAL, REAL], arithmetic.exp, "e to this power.")
_primitive("log", [REAL, REAL], arithmetic.log, "The natural logarithm.")
_primitive("abs", [REAL, REAL], abs, "The absolute value.")

_primitive("size", [_TU, NAT], lambda c: counting.tally(c).size, "Every gate, with `init0`, `meas` and the like.")
_primitive("tcount", [_TU, NAT], lambda c: counting.tally(c).tcount,
           "The `T` and `Tdg` gates. `decompose` first to count those inside others.")
_primitive("width", [_TU, NAT], counting.width, "The most wires alive at once.")
_primitive("depth", [_TU, NAT], lambda c: timing.depth(c).length,
           "The longest path in gates. Beyond a million gates it may be an upper bound.")
_primitive("tdepth", [_TU, NAT], _tdepth,
           "The most T gates on one path after `decompose`. Beyond a million gates it may be an upper bound.")
_primitive("duration", [_TU, NAT], lambda c: timing.duration(c).length,
           "The longest path in nanoseconds. Beyond a million gates it may be an upper bound.")
_primitive("print", [_TU, STRING], _print, "The circuit drawn as text.")
_primitive("invert", [_TU, CIRC(_U, _T)], meta.invert, "The circuit run backwards.")
_primitive("control", [_TT, CIRC(PAIR(QUBIT, _T), PAIR(QUBIT, _T))], meta.control,
           "The circuit, acting only where a new first qubit is 1.")
_primitive("controls", [types.LIST(BOOL), _TT, CIRC(PAIR(types.LIST(QUBIT), _T), PAIR(types.LIST(QUBIT), _T))],
           lambda values, c: meta.controls(items_of(values), c),
           "The circuit, acting only where a new first list of qubits holds these values.")
_primitive("when", [_TT, CIRC(PAIR(BIT, _T), PAIR(BIT, _T))], meta.when,
           "The circuit, acting only when a new first bit is 1.")
_primitive("repeat", [NAT, _TT, _TT], meta.repeat, "The circuit so many times over, at the same cost for any count.")
_primitive("compose", [_TU, CIRC(_U, _V), CIRC(_T, _V)], meta.compose, "The first circuit, then the second.")
_primitive("tensor", [_TU, CIRC(_V, _W), CIRC(PAIR(_T, _V), PAIR(_U, _W))], meta.tensor, "Two circuits side by side.")
_primitive("with_computed", [_TU, CIRC(_U, _U), _TT], meta.with_computed,
           "`with_computed g f` is g, then f, then g inverted. `control` of it controls f alone.")
_primitive("_at_differences", [NAT, NAT, NAT, CIRC(_QQ, _QQ), CIRC(_QL, _QL)], meta.at_differences,
           "For `arith`: on `Qubit * Qubit^n`, a gate to wire i for each bit i in which two numbers differ.")
_primitive("replace", [_TU, _TU, CIRC(_V, _W), CIRC(_V, _W)], _replace,
           "`replace (box CCX) mine c` is c with that gate replaced everywhere. Subcircuits stay.")
_primitive("decompose", [_TU, _TU], decompose, "The same circuit in Clifford+T and, where an angle needs it, `RZ`.")
_primitive("optimize", [_TU, _TU], _optimize,
           "`decompose`, then rotations merged and gates cancelled. The global phase is kept.")
_primitive("minimize_t", [_TU, _TU], _minimize_t,
           "The fewest T gates found, at a cost in Clifford gates. It may measure an ancilla that the circuit ends.")
_primitive("approximate", [REAL, _TU, _TU], _approximate,
           "`decompose`, then each `RZ` as Clifford+T within this error. It needs the `synth` extra.")
# fmt: on
