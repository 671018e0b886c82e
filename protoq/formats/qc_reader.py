"""Reads the `.qc` format of QCViewer, T-par and Feynman, in which reversible and Clifford+T benchmarks come."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite, pi
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import QUBIT, qubits
from protoq.diagnostics import ProtoqError, Source, did_you_mean, plural
from protoq.diagnostics.warning import warn
from protoq.formats.lines import plain_text, statement_span
from protoq.formats.registers.unitaries import Step, add_steps, on, placed, subcircuit, under_controls, whole_power
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.text.numerals import parse_whole

# Each name's gate, and its number of wires where the name fixes that. Any wires before the gate's own are controls.
_GATES: dict[str, tuple[Gate, int | None]] = {
    "h": (gates.H, None), "x": (gates.X, None), "y": (gates.Y, None), "z": (gates.Z, None), "zd": (gates.Z, None),
    "s": (gates.S, None), "p": (gates.S, None), "s*": (gates.SDG, None), "p*": (gates.SDG, None),
    "t": (gates.T, 1), "t*": (gates.TDG, 1), "not": (gates.X, None), "tof": (gates.X, None), "cnot": (gates.X, None),
    "cz": (gates.Z, 2), "ccz": (gates.Z, 3), "swap": (gates.SWAP, None), "f": (gates.SWAP, None),
    "rx": (gates.RX, 1), "ry": (gates.RY, 1), "rz": (gates.RZ, 1),
}  # fmt: skip
_COUNTED = re.compile(r"([tf])([1-9][0-9]{0,5})")
_HEAD = re.compile(r"([^()^]+)(?:\(([^()]*)\))?(?:\^([0-9]+))?")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_ANGLE = re.compile(rf"([-+]?)({_NUMBER})?(?:\*?(pi|π)(?:\*({_NUMBER}))?)?(?:/({_NUMBER})(?:\^([0-9]+))?)?")
_COMMENT = re.compile(r"#[^\n]*")
_SPACED_BRACKETS = re.compile(r"\([^()\n]*\)")
_DIRECTIVES = (".v", ".i", ".o", ".c", ".ov", ".ol")


class _Subcircuit(NamedTuple):
    circuit: Circuit
    shared: tuple[str, ...]
    """The wires of the whole circuit that it names without taking them. They follow its own."""


@dataclass
class _Block:
    """What stands between `BEGIN` and `END`."""

    name: str | None
    wires: dict[str, int]
    taken: int
    steps: list[Step] = field(default_factory=list)


def read_qc(source: Source) -> Circuit:
    """From the wires of `.i` to all those of `.v`, both in the order of `.v`."""
    reader = _Reader(source)
    with room_for_hierarchy():
        try:
            for reader.line, words in _statements(source):
                reader.statement(words)
            return reader.finish()
        except ProtoqError as error:
            raise error.at(statement_span(source, reader.line)) from None


def _statements(source: Source) -> Iterator[tuple[int, list[str]]]:
    text = _COMMENT.sub("", plain_text(source)).replace(",", " ")
    for number, line in enumerate(text.split("\n"), 1):
        for statement in line.split(";"):
            if words := statement.split():
                yield number, words


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.line = 1
        self.header: dict[str, list[str]] = {}
        self.wires: dict[str, int] = {}
        self.block: _Block | None = None
        self.main: _Block | None = None
        self.subcircuits: dict[str, _Subcircuit] = {}
        self.plans: dict[tuple[str, int], Action] = {}
        """Each plain gate seen so far, by its name and number of wires."""

    def statement(self, words: list[str]) -> None:
        if (block := self.block) is None:
            self.outside(words)
            return
        action = self.plans.get((words[0], len(words) - 1))
        wires = tuple([block.wires.get(name, -1) for name in words[1:]])
        if action and -1 not in wires and len(set(wires)) == len(wires):
            block.steps.append((action, wires))
        else:
            self.inside(block, words)

    def outside(self, words: list[str]) -> None:
        head, *names = words
        if head.upper().partition("(")[0] == "BEGIN":
            self.begin(" ".join(words)[len("BEGIN") :].replace("(", " ( ", 1).replace(")", " ").split())
        elif head not in _DIRECTIVES:
            what = (
                f"`{head[:40]}` is not a line of a `.qc` header" if head[0] == "." else "expected `BEGIN` before this"
            )
            raise ProtoqError(what, help="a file lists its wires after `.v`, and its gates between `BEGIN` and `END`")
        elif head in self.header or self.main or self.subcircuits:
            raise ProtoqError(f"`{head}` may stand only once, before the first `BEGIN`")
        else:
            self.header[head] = names
            if head == ".v":
                self.wires = _numbered(names)
            elif head == ".i":
                for name in names:
                    self.require(name)
            elif head == ".c" and not set(names) <= {"0", "1"}:
                raise ProtoqError("`.c` lists a 0 or a 1 for each wire that is not an input")

    def begin(self, words: list[str]) -> None:
        if ".v" not in self.header:
            raise ProtoqError("the wires must be listed before this", help="add a line such as `.v a b c`")
        name = None if words[:1] in ([], ["("], ["main"]) else words[0]
        formals = [word for word in words[1:] if word != "("]
        if name in self.subcircuits or (name is None and self.main):
            raise ProtoqError(f"`{name}` is already defined" if name else "the file already has a main circuit")
        if name is None and formals:
            raise ProtoqError("the main circuit takes its wires from `.v`")
        self.block = _Block(name, _numbered(formals) if name else self.wires, len(formals))

    def inside(self, block: _Block, words: list[str]) -> None:
        if words[0].upper() == "END":
            self.end(block)
            return
        if words[0].upper() == "BEGIN":
            raise ProtoqError("expected `END` before this")
        head, *names = _SPACED_BRACKETS.sub(_without_spaces, " ".join(words)).split()
        if not (found := _HEAD.fullmatch(head)):
            raise ProtoqError(f"`{head[:40]}` is not a gate")
        name, angle, repeats = found[1], found[2], parse_whole(found[3] or "1")
        if angle is None and name in self.subcircuits:
            block.steps += self.call(block, name, names, repeats)
            return
        gate = _gate(name, len(names), self.subcircuits)
        if (angle is None) == bool(gate.parameter):
            raise ProtoqError(
                f"`{name}` takes an angle, as in `{name}(pi/4) a`" if angle is None else f"`{name}` takes no angle"
            )
        operands = self.operands(block, gate, names)
        states = [state for _, state in operands[: len(operands) - len(gate.inputs)]]
        own = [(Instruction(gate, () if angle is None else (_angle(angle),)), on(gate)[1])]
        steps = under_controls(own, [QUBIT] * len(states), states)
        if repeats != 1:
            steps = whole_power(steps, len(operands), repeats)
        elif len(steps) == 1 and len(operands) == len(names) and head == words[0]:
            self.plans[head, len(names)] = steps[0][0]
        block.steps += placed(steps, [wire for wire, _ in operands])

    def operands(self, block: _Block, gate: Gate, names: list[str]) -> list[tuple[int, bool]]:
        """Each wire, and whether it acts on 1. A control that acts on 0 is written `a'`."""
        operands = []
        for name in names:
            negated = name.endswith("'") and name not in block.wires and name not in self.wires
            operands.append((self.wire(block, name[: len(name) - negated]), not negated))
        if not all(state for _, state in operands[-len(gate.inputs) :]):
            raise ProtoqError("only a control can be negated")
        if len({wire for wire, _ in operands}) == len(operands):
            return operands
        # Some published circuits repeat a wire of a controlled Z, whose wires are all alike.
        distinct = list(dict.fromkeys(reversed(operands)))[::-1]
        if gate is not gates.Z or len({wire for wire, _ in operands}) < len(distinct):
            raise ProtoqError("this gate is given the same wire twice")
        warn("this gate names a wire twice, and is read as naming it once", statement_span(self.source, self.line))
        return distinct

    def call(self, block: _Block, name: str, names: list[str], repeats: int) -> list[Step]:
        circuit, shared = self.subcircuits[name]
        if len(names) != (taken := len(circuit.input_types) - len(shared)):
            raise ProtoqError(f"`{name}` takes {plural(taken, 'wire')}, not {len(names)}")
        if any(block.wires.get(wire, block.taken) < block.taken for wire in shared):
            raise ProtoqError(f"`{name}` uses a wire of `.v` whose name is taken by an argument here")
        wires = tuple([self.wire(block, wire) for wire in (*names, *shared)])
        if len(set(wires)) < len(wires):
            raise ProtoqError(f"`{name}` is given the same wire twice, or one that it uses already")
        return [(Call(circuit, repeats=repeats), wires)] if repeats else []

    def wire(self, block: _Block, name: str) -> int:
        if name not in block.wires:
            self.require(name)
        return block.wires.setdefault(name, len(block.wires))

    def require(self, name: str) -> None:
        if name not in self.wires:
            raise ProtoqError(f"the wire `{name[:40]}` is not listed in `.v`", help=did_you_mean(name, self.wires))

    def end(self, block: _Block) -> None:
        self.block = None
        if block.name is None:
            self.main = block
            return
        circuit = subcircuit(block.steps, len(block.wires), block.name)
        self.subcircuits[block.name] = _Subcircuit(circuit, tuple(block.wires)[block.taken :])
        self.plans = {}  # the name may have been a gate's

    def finish(self) -> Circuit:
        if self.block or not self.main:
            raise ProtoqError("the file ends before `END`" if self.block else "the file has no `BEGIN` without a name")
        inputs = set(self.header.get(".i", self.wires))
        constants = self.header.get(".c") or ["0"] * (len(self.wires) - len(inputs))
        if len(constants) != len(self.wires) - len(inputs) and "1" in constants:
            raise ProtoqError("`.c` must list a 0 or a 1 for each wire that is not an input")
        builder = Builder(qubits(len(inputs)))
        given, values = iter(builder.inputs), iter(constants)
        wires = [
            next(given) if name in inputs else builder.gate(gates.INIT1 if next(values, "") == "1" else gates.INIT0)[0]
            for name in self.wires
        ]
        add_steps(builder, self.main.steps, wires)
        return builder.finish(wires, qubits(len(wires)))


def _numbered(names: list[str]) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for position, name in enumerate(names):
        if numbers.setdefault(name, position) != position:
            raise ProtoqError(f"the wire `{name[:40]}` is listed twice")
    return numbers


def _without_spaces(brackets: re.Match[str]) -> str:
    """Commas have become spaces by now, and `3,14` is not 314."""
    if re.search("[0-9.] [0-9.]", brackets[0]):
        raise ProtoqError("an angle is one number", help="a decimal point is written `.`")
    return brackets[0].replace(" ", "")


def _gate(name: str, count: int, subcircuits: dict[str, _Subcircuit]) -> Gate:
    if counted := _COUNTED.fullmatch(name.lower()):
        gate, width = gates.X if counted[1] == "t" else gates.SWAP, int(counted[2])
    elif name.lower() in _GATES:
        gate, fixed = _GATES[name.lower()]
        width = fixed or count
    else:
        help = did_you_mean(name, [*_GATES, *subcircuits]) or "a subcircuit is defined before it is used"
        raise ProtoqError(f"the gate `{name[:40]}` is not defined", help=help)
    if count != (width := max(width, len(gate.inputs))):
        toffoli = "a Toffoli gate is written `tof`" if gate is gates.T and count else None
        raise ProtoqError(f"`{name}` takes {plural(width, 'wire')}, not {count}", help=toffoli)
    return gate


def _angle(text: str) -> float:
    """Such as `0.5`, `-pi/4` or `3pi/2^4`."""
    if not (found := _ANGLE.fullmatch(text.lower())) or not (found[2] or found[3]):
        raise ProtoqError(f"`{text[:40]}` is not an angle", help="write it like `0.5`, `-pi/4` or `3pi/2^4`")
    first, second, base, exponent = (float(found[group] or 1) for group in (2, 4, 5, 6))
    try:
        if isfinite(angle := first * second * (pi if found[3] else 1) / base**exponent):
            return -angle if found[1] == "-" else float(angle)
    except ArithmeticError:
        pass
    raise ProtoqError("this angle has no finite value")
