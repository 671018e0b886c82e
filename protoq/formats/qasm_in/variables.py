"""Declares and assigns the variables of an OpenQASM 3 program. One that depends on a measurement lives in bits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

from openqasm3 import ast

from protoq.diagnostics import ProtoqError, plural
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.expressions import Evaluator
from protoq.formats.qasm_in.numbers import DEFAULT_WIDTH
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.values import Array, Bits, Value, Variable
from protoq.formats.registers.assembly import Assign, Command
from protoq.formats.registers.formulas import Formula, Stored
from protoq.formats.registers.unitaries import Duration
from protoq.resources.gate_budget import Tab
from protoq.resources.limits import require_memory

BYTES_PER_WIRE = 500


class Variables(Evaluator):
    def __init__(self, text: QasmText) -> None:
        super().__init__(text)
        self.commands: list[Command] = []
        self.commands_by_scope = [self.commands]
        self.bit_count = 0
        self.first_assignable = 0
        """Scopes before this lie outside a branch on bits, so a number in them changes only by moving into bits."""
        self.shallowest_assigned = 0
        self.tab = Tab("this program")

    def declare(self, name: str, variable: Variable) -> None:
        if self.scopes[-1].setdefault(name, variable) is not variable:
            raise ProtoqError(f"`{name}` is already defined")

    def blank(self, kind: Any) -> Variable:
        """A variable that is given no value, which starts as zero."""
        if isinstance(kind, ast.ArrayType):
            return Variable(self.array(kind, self.dimensions(kind), None), kind, len(self.scopes) - 1)
        return self.variable(Duration() if isinstance(kind, ast.DurationType) else 0, kind)

    def variable(self, value: Value, kind: Any, deeper: int = 0) -> Variable:
        """With a copy of the value. One that is `deeper` belongs to the scope that is about to open."""
        depth = len(self.scopes) - 1 + deeper
        if isinstance(kind, ast.ArrayType):
            shape = self.dimensions(kind)
            return Variable(self.array(kind, shape, self.flattened(value, shape)[::-1]), kind, depth)
        if isinstance(kind, ast.BitType):
            return Variable(self.stored(value, self.register_size(kind)), kind, depth)
        if isinstance(value := self.converted(value, kind), Bits):
            value = self.stored_copy(value)
        return Variable(value, kind, depth)

    def dimensions(self, kind: Any) -> tuple[int, ...]:
        shape = tuple([self.value(dimension, values.whole) for dimension in kind.dimensions])
        if min(shape) < 1:
            raise ProtoqError("a size must be at least 1")
        require_memory(prod(shape) * BYTES_PER_WIRE, f"an array of {plural(prod(shape), 'element')}")
        self.tab.add(prod(shape))
        return shape

    def array(self, kind: Any, shape: Sequence[int], pending: list[Value] | None) -> Array:
        """Its elements are taken from the end of `pending`, or are blank."""
        if len(shape) > 1:
            return Array([self.array(kind, shape[1:], pending) for _ in range(shape[0])])
        base = kind.base_type
        return Array([self.variable(pending.pop(), base) if pending else self.blank(base) for _ in range(shape[0])])

    def flattened(self, value: Value | Variable, shape: Sequence[int]) -> list[Value]:
        if not shape:
            return [self.current(value)]
        if not isinstance(value, Array | list):
            raise ProtoqError(f"expected an array, not {values.describe(self.current(value))}")
        if len(items := value.items if isinstance(value, Array) else value) != shape[0]:
            raise ProtoqError(f"expected {plural(shape[0], 'element')}, not {len(items)}")
        return [element for item in items for element in self.flattened(item, shape[1:])]

    def reference(self, value: Value, formal: Any) -> Variable:
        """An array as the argument of a subroutine, which shares it with the caller."""
        if not isinstance(value, Array):
            raise ProtoqError(f"expected an array, not {values.describe(value)}")
        if not isinstance(wanted := formal.type.dimensions, list):
            if len(value.shape) != (count := self.value(wanted, values.whole)):
                raise ProtoqError(f"expected an array of {plural(count, 'dimension')}, not {len(value.shape)}")
        elif value.shape != (shape := tuple([self.value(size, values.whole) for size in wanted])):
            sizes = [" by ".join(map(str, sides)) for sides in (shape, value.shape)]
            raise ProtoqError(f"expected an array of size {sizes[0]}, not {sizes[1]}")
        return Variable(value, formal.type, constant=formal.access is not ast.AccessControl.mutable)

    def assign(self, target: Any, value: Value) -> None:
        name, indices = (target.name, []) if isinstance(target, ast.Identifier) else (target.name.name, target.indices)
        variable = self.find(name)
        if variable.constant or (variable.type is None and not isinstance(variable.value, Bits | Array)):
            raise ProtoqError(f"`{name}` cannot be assigned")
        place, rest = self.descend(variable, indices)
        if isinstance(place, Array):
            items = self.flattened(value, place.shape)
            copies = [self.stored_copy(item) if isinstance(item, Bits) else item for item in items]
            for element, item in zip(place.elements(), copies, strict=True):
                self.put(name, element, item)
        elif rest:
            self.move_into_bits(name, place, "cannot be assigned a part at a time")
            self.write(addresses(self.indexed(place.value, rest)), value)
        else:
            self.put(name, place, value)

    def put(self, name: str, variable: Variable, value: Value) -> None:
        if variable.type is not None and not isinstance(variable.type, ast.BitType):
            value = self.converted(value, variable.type)
            if variable.depth < self.first_assignable or isinstance(value, Bits):
                self.move_into_bits(name, variable, "would depend on bits, which have values only as the circuit runs")
        if isinstance(variable.value, Bits):
            self.write(addresses(variable.value), value, extend=True)
        else:
            variable.value = value
            self.shallowest_assigned = min(self.shallowest_assigned, variable.depth)

    def write(self, bits: Sequence[int], value: Value, extend: bool = False) -> None:
        """OpenQASM 2's dialects assign between registers of any two sizes."""
        if isinstance(value, Bits) and (self.text.version == 2 or (extend and len(value.word) <= len(bits))):
            value = replace(value, numeric=True)
        word: Sequence[Formula] = values.word(value, len(bits))
        self.tab.add(len(bits))
        self.commands.append(Assign(bits, word))
        self.memory.write(bits, word)

    def width(self, kind: Any) -> int | None:
        """How many bits hold a boolean or an integer of this type. Bits cannot hold a number of any other."""
        if isinstance(kind, ast.IntType | ast.UintType):
            return self.size(kind) or DEFAULT_WIDTH
        return 1 if isinstance(kind, ast.BoolType) else None

    def move_into_bits(self, name: str, variable: Variable, refusal: str) -> None:
        """Keep a variable in bits from now on. They are set in its own scope, so before any branch that is open."""
        if isinstance(variable.value, Bits):
            return
        if (width := self.width(variable.type)) is None:
            raise ProtoqError(f"`{name}` {refusal}", help="only a `bit`, `bool`, `int` or `uint` can")
        bits, word = self.new_bits(width), values.word(variable.value, width)
        self.commands_by_scope[variable.depth].append(Assign(bits, word))
        if variable.depth >= self.first_assignable:
            self.memory.write(bits, word)
        signed, numeric = isinstance(variable.type, ast.IntType), not isinstance(variable.type, ast.BoolType)
        variable.value = Bits([Stored(bit) for bit in bits], signed, numeric)
        self.shallowest_assigned = min(self.shallowest_assigned, variable.depth)

    def stored(self, value: Value, width: int) -> Bits:
        self.write(bits := self.new_bits(width), value)
        return Bits([Stored(bit) for bit in bits])

    def stored_copy(self, value: Bits) -> Bits:
        """Bits that stay as these are now, whatever is written next."""
        return value if value.known else replace(value, word=self.stored(value, len(value.word)).word)

    def new_bits(self, count: int) -> range:
        require_memory(count * BYTES_PER_WIRE, f"declaring {plural(count, 'bit')}")
        self.bit_count += count
        return range(self.bit_count - count, self.bit_count)


def addresses(value: Value) -> list[int]:
    if not isinstance(value, Bits) or not all(isinstance(bit, Stored) for bit in value.word):
        raise ProtoqError(f"expected bits to write to, not {values.describe(value)}")
    return [bit.bit for bit in value.word if isinstance(bit, Stored)]
