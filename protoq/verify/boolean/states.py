"""Runs a circuit on every basis input at once, as a sum over paths that is reduced after each H.

The state is Σ e^(iφ) |wires⟩|garbage⟩ over the path variables, up to a factor that is the same for every input.
An *open* variable is summed away once no wire holds it. A *measured* one is an outcome, and is never summed.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT
from protoq.circuit.walk import Walk
from protoq.diagnostics import plural
from protoq.resources.limits import current_limits
from protoq.sim.classical import ASSERTED, act
from protoq.verify.boolean.branching import Branching, Value, coefficients, each, variables_of
from protoq.verify.boolean.domains import Domain, Function
from protoq.verify.boolean.faults import DirtyAncilla
from protoq.verify.boolean.phases import HALF, PLACES, QUARTER, Phase, turns
from protoq.verify.boolean.search import Stuck
from protoq.verify.findings import Exhausted

_FLIPS = frozenset([gates.X, gates.CNOT, gates.CCX, gates.BIT_NOT])
_FIXED_ANGLES = {"Z": HALF, "S": QUARTER, "Sdg": -QUARTER, "T": QUARTER // 2, "Tdg": -QUARTER // 2}
_ABOUT_X = {"SX": "S", "SXdg": "Sdg", "RX": "RZ", "RY": "RZ"}
_MOST_UNSUMMED = 24
_MOST_SUSPECTS = 8
_MOST_GATES_PER_SECOND = 200_000
_MOST_ERROR = 5e-11
_MOST_OPEN = 512
_GATES_BETWEEN_POLLS = 8
SUPERPOSED = "met a superposition that does not come back to a basis state"


def require_walkable(circuits: Sequence[Circuit], seconds: float) -> int:
    """The number of gates, unless it is plain that they cannot be run in time."""
    steps = sum(tally(circuit).steps for circuit in circuits)
    if steps > min(seconds * _MOST_GATES_PER_SECOND, current_limits().gates):
        raise Exhausted(f"would have to follow {plural(steps, 'gate')}")
    return steps


class State:
    def __init__(self, circuit: Circuit, domain: Domain, *, narrowing: bool = False) -> None:
        self.circuit, self.domain = circuit, domain
        self.narrowing = narrowing
        """An input on which an assertion is false leaves the domain's `care`, and is no fault."""
        self.wires: dict[int, Value] = dict(enumerate(domain.inputs))
        self.phase = Phase(domain)
        self.garbage = [value for value, kind in zip(domain.inputs, circuit.input_types, strict=True) if kind is BIT]
        """What was measured or discarded, apart from outcomes that are random whatever the input."""
        self.outputs: list[Value] = []
        self.open = 0
        self.error = 0.0
        """Radians by which the angles may be off in all."""
        self._suspects: dict[int, Function] = {}
        self._variables = 0
        self._branching: dict[int, None] = {}
        """Wires that may hold an open variable."""
        self._unsettled: dict[int, Instruction] = {}
        """Asserted wires that still held a variable. Each is kept, and negated if need be so that it should be 0."""

    def run(self) -> DirtyAncilla | None:
        """Apply every gate, or stop at an assertion that is false."""
        wires, true, walk = self.wires, self.domain.true, Walk(self.circuit)
        for count, (instruction, operands) in enumerate(walk):
            if count % _GATES_BETWEEN_POLLS == 0:
                self.domain.poll()
            if instruction.gate in _FLIPS:
                *controls, target = operands
                flip = reduce(and_, map(wires.__getitem__, controls)) if controls else true
                self._set(target, wires[target] ^ flip)
            elif instruction.gate in ASSERTED:
                if dirty := self._assert(instruction, operands[0]):
                    return dirty
            elif instruction.gate.matrix is not None:
                self._unitary(instruction, operands)
            else:
                self._classical(instruction, operands)
        self._reduce()
        self.outputs = [wires[wire] for wire in walk.outputs]
        return self._settle()

    def stuck(self, lack: str = SUPERPOSED, *where: Function) -> Stuck:
        suspects = [function for function in (*where, *self._suspects.values()) if self.domain.occurs(function)]
        return Stuck(lack, map(self.domain.pick, suspects[:_MOST_SUSPECTS]))

    def require_basis_states(self) -> None:
        """Raise `Stuck` unless each input ends in one basis state, whatever the outcomes."""
        if self.open or any(map(variables_of, self.outputs)):
            branching = [value for value in self.outputs if type(value) is Branching]
            raise self.stuck(SUPERPOSED, *(part for value in branching for at, part in value.terms.items() if at))

    def _set(self, wire: int, value: Value) -> None:
        self.wires[wire] = value
        if type(value) is Branching:
            self._branching[wire] = None

    def _variable(self, variable: int) -> Branching:
        return Branching({variable: self.domain.true}, self.domain.false)

    def _assert(self, instruction: Instruction, wire: int) -> DirtyAncilla | None:
        if ASSERTED[instruction.gate]:
            self.wires[wire] ^= self.domain.true
        if type(self.wires[wire]) is Branching:
            self._unsettled[wire] = instruction
            return None
        value = self.wires.pop(wire)
        if value == self.domain.false or not self.domain.occurs(value):
            return None
        if self.narrowing:
            self.domain.care &= value ^ self.domain.true
            return None
        self._reduce()
        return self._settle() or DirtyAncilla(self.domain.pick(value), instruction)

    def _settle(self) -> DirtyAncilla | None:
        for wire, instruction in self._unsettled.items():
            value = self.wires[wire]
            if parts := [part for part in coefficients(value) if self.domain.occurs(part)]:
                if type(value) is Branching:
                    raise self.stuck(SUPERPOSED, *parts)
                return DirtyAncilla(self.domain.pick(value), instruction)
        return None

    def _unitary(self, instruction: Instruction, operands: Wires) -> None:
        root, controls = instruction.rooted
        count = instruction.conditions + controls
        guard = reduce(and_, map(self.wires.__getitem__, operands[:count])) if count else self.domain.true
        angle = 0
        if root.parameter is float:
            angle, error = turns(instruction.parameters[0])
            self.error += error
            if self.error > _MOST_ERROR:
                raise Stuck("met too many angles that are rounded")
        if root is gates.H and count:
            raise self.stuck(SUPERPOSED, *coefficients(guard))
        self._apply(root.name, angle, guard, *operands[count:])

    def _apply(self, name: str, angle: int, guard: Value, *own: int) -> None:
        wires, phase = self.wires, self.phase
        match name:
            case "H":
                self._hadamard(own[0])
            case "Z" | "S" | "Sdg" | "T" | "Tdg" | "P" | "RZ":
                phase.add(guard & wires[own[0]], _FIXED_ANGLES.get(name, angle))
                if name == "RZ":
                    phase.add(guard, -angle // 2)
            case "gphase":
                phase.add(guard, angle)
            case "Y":
                phase.add(guard, QUARTER)
                phase.add(guard & wires[own[0]], HALF)
                self._set(own[0], wires[own[0]] ^ guard)
            case "SWAP":
                change = guard & (wires[own[0]] ^ wires[own[1]])
                for wire in own:
                    self._set(wire, wires[wire] ^ change)
            case "SX" | "SXdg" | "RX" | "RY":
                frame = QUARTER if name == "RY" else 0
                phase.add(wires[own[0]], -frame)
                self._hadamard(own[0])
                self._apply(_ABOUT_X[name], angle, guard, *own)
                self._hadamard(own[0])
                phase.add(wires[own[0]], frame)
            case "delay":
                pass
            case _:
                raise Stuck(f"do not know `{name}`")

    def _classical(self, instruction: Instruction, operands: Wires) -> None:
        """Every bit is a function of what is already garbage, so only a qubit's value is news to the environment."""
        if instruction.gate.opaque:
            raise Stuck(f"do not know `{instruction.gate.name}`")
        if instruction.gate in (gates.MEAS, gates.MEASURE, gates.DISCARD, gates.RESET):
            self._reveal(operands[0])
        taken = [self.wires.pop(wire) for wire in operands[: len(instruction.inputs)]]
        for wire, value in zip(operands, act(instruction, taken, self.domain.true), strict=False):
            self._set(wire, value)

    def _reveal(self, wire: int) -> None:
        if variables_of(self.wires[wire]) & self.open:
            self._reduce()
        value = self.wires[wire]
        if variables_of(value) & self.open:
            if not (linear := value.linear(self.domain.true) & self.open):
                raise self.stuck()
            variable = next(each(linear))
            self._substitute(variable, value)
            self.open ^= variable
        elif any(part not in (self.domain.true, self.domain.false) for part in coefficients(value)):
            self.garbage.append(value)

    def _hadamard(self, wire: int) -> None:
        variable, before = 1 << self._variables, self.wires[wire]
        self._variables += 1
        self.open |= variable
        self._set(wire, self._variable(variable))
        self.phase.add(before & self.wires[wire], HALF)
        if variables_of(before) & self.open:
            self._reduce()
        elif self.open.bit_count() > _MOST_OPEN:
            raise self.stuck()

    def _substitute(self, variable: int, replacement: Value) -> None:
        self.phase.substitute(variable, replacement)
        for wire in self._branching:
            if variables_of(self.wires.get(wire)) & variable:
                self.wires[wire] = self.wires[wire].substituted(variable, replacement)

    def _reduce(self) -> None:
        while True:
            self.domain.poll()
            loose = self.open & ~self._held()
            waiting = [
                variable for variable in each(loose) if variable & self.phase.changed or variable not in self._suspects
            ]
            if not any(map(self._sum_over, waiting)):
                break
        if loose.bit_count() > _MOST_UNSUMMED:
            raise self.stuck()

    def _held(self) -> int:
        """The variables on wires, after a change of variables that leaves as few there as it can."""
        wires, pivots = self.wires, 0
        self._branching = {wire: None for wire in self._branching if variables_of(wires.get(wire)) & self.open}
        for wire in self._branching:
            if type(value := wires[wire]) is not Branching or not value.variables & ~pivots:
                continue
            others = value.variables & self.open & ~pivots
            if others & (others - 1) and (linear := others & value.linear(self.domain.true)):
                others = 1 << linear.bit_length() - 1
                self._substitute(others, value)
            pivots |= others
        return reduce(or_, (variables_of(wires[wire]) for wire in self._branching), 0)

    def _sum_over(self, variable: int) -> bool:
        """Sum 1 + e^(iδ), where the phase gains δ with the variable. It takes a δ of 0 or π, or else of ±π/2."""
        domain, digits = self.domain, self.phase.slope(variable)
        self.phase.changed &= ~variable
        half, quarter = digits.pop(PLACES - 1, domain.false), digits.pop(PLACES - 2, domain.false)
        odd, even = self._somewhere(quarter), self._somewhere(quarter ^ domain.true)
        finer = reduce(or_, map(self._somewhere, digits.values()), domain.false)
        linear = half.linear(domain.true) & self.open if type(half) is Branching else 0
        if domain.occurs(finer) or (domain.occurs(odd) and domain.occurs(even)):
            self._suspects[variable] = finer if domain.occurs(finer) else odd
            return False
        if not (domain.occurs(odd) or linear) and domain.occurs(self._somewhere(half)):
            self._suspects[variable] = self._somewhere(half)
            return False
        self.phase.substitute(variable, domain.false)
        self.open ^= variable
        self._suspects.pop(variable, None)
        if domain.occurs(odd):
            self.phase.add(half, -QUARTER)
        elif linear:
            solved = 1 << linear.bit_length() - 1
            self._substitute(solved, half ^ self._variable(solved))
            self.open ^= solved
            self._suspects.pop(solved, None)
        return True

    def _somewhere(self, value: Value) -> Function:
        """The inputs for which some path makes a value true."""
        return reduce(or_, coefficients(value))
