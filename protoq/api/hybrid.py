"""The public face of a `.pqh` file, with what compiling and running it give."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from protoq.api.circuit import Circuit
from protoq.api.program import Program
from protoq.api.report import Report
from protoq.api.validation import optional_whole, require_whole
from protoq.diagnostics import ProtoqError, Source, plural
from protoq.resources.limits import require_memory
from protoq.text.outline import Outline

if TYPE_CHECKING:
    from protoq.hybrid.core import Compiled, Value, Variable
    from protoq.hybrid.device import Device
    from protoq.hybrid.sampling import Run

_BYTES_PER_SHOT = 400
_BYTES_PER_ELEMENT = 24


@dataclass(frozen=True)
class QuantumBlock:
    """The one fixed block that a kernel compiles to. `size` counts its gates, `Prep` and `Meas`."""

    line: int
    size: int
    qubits: tuple[int, ...]
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class RuntimeProgram:
    """What `HybridProgram.compile` gives: the listing, and each block in the order written."""

    text: str
    blocks: tuple[QuantumBlock, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `protoq compile --json` prints."""
        blocks = [
            {"size": block.size, "parameters": list(block.parameters), "qubits": list(block.qubits), "line": block.line}
            for block in self.blocks
        ]
        return {"blocks": blocks}

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class HybridRun:
    """What `HybridProgram.run` gives: for each shot, the values that the program outputs."""

    shots: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        """What `protoq run --json` prints."""
        return {"shots": self.shots}


class HybridProgram(Program):
    """Classical code around quantum kernels. Faults that depend on the values of constants wait for `check`."""

    _description = "a hybrid program"

    def __init__(self, source: Source) -> None:
        from protoq.hybrid.checker import check_program
        from protoq.program import Loader

        super().__init__(source)
        self._checked = check_program(source, Loader().import_module)
        self._settings: dict[Variable, Value] = {}
        self._compilation: Compiled | None = None

    def with_constants(self, /, **values: Any) -> HybridProgram:
        """The same program with other values for some of its constants, as `--set` gives."""
        from protoq.hybrid.settings import checked_setting

        changed = copy(self)
        changed._settings = self._settings | dict(
            checked_setting(self._checked.scope, *item) for item in values.items()
        )
        changed._compilation = None
        return changed

    def check(self) -> Report:
        """Compile the program, to find the faults that only unrolling shows, such as a gate on one qubit twice."""
        self._compiled()
        return Report()

    def compile(self) -> RuntimeProgram:
        """The runtime program: each kernel as classical code before, one quantum block, and classical code after."""
        from protoq.hybrid.listing import listing

        compiled = self._compiled()
        blocks = [
            QuantumBlock(
                line=kernel.span.line,
                size=len(kernel.block.circuit.actions),
                qubits=kernel.block.qubits,
                parameters=tuple(parameter.name for parameter in kernel.block.parameters),
            )
            for kernel in compiled.kernels
        ]
        return RuntimeProgram(listing(compiled), tuple(blocks))

    def block(self, index: int, /, **angles: float) -> Circuit:
        """`compile().blocks[index]` as a circuit, with a value for each parameter. Its results follow its qubits."""
        from protoq.hybrid.settings import is_finite_real

        kernels = self._compiled().kernels
        if require_whole("index", index, 0) >= len(kernels):
            raise ProtoqError(f"there is no block {index}, since the program has {plural(len(kernels), 'block')}")
        block = kernels[index].block
        names = [parameter.name for parameter in block.parameters]
        if set(angles) != set(names) or not all(map(is_finite_real, angles.values())):
            wanted = "a finite number for each of " + ", ".join(f"`{name}`" for name in names) if names else "no angles"
            raise ProtoqError(f"block {index} takes {wanted}")
        bound = {key: replace(key, parameters=(float(angles[angle.name]),)) for key, angle in block.angles.items()}
        actions = [bound.get(instruction, instruction) for instruction, _ in block.operations]
        return Circuit(replace(block.circuit, actions=actions))

    def run(self, shots: int = 1, seed: int | None = None, reference: bool = False) -> HybridRun:
        """Run the whole program `shots` times on the simulator. `reference` interprets the source directly."""
        from protoq.hybrid.core import Output, array_size
        from protoq.hybrid.reference import interpret
        from protoq.hybrid.runtime import executable
        from protoq.hybrid.sampling import sample

        shots, seed = require_whole("shots", shots, 1), optional_whole("seed", seed, 0)
        compiled = self._compiled()
        elements = sum(array_size(found.value) or 1 for found in compiled.body if isinstance(found, Output))
        require_memory(shots * (_BYTES_PER_SHOT + elements * _BYTES_PER_ELEMENT), f"keeping {plural(shots, 'shot')}")

        def on(kind: type[Device]) -> Run:
            if reference:
                return partial(interpret, self._checked.body, self._settings, kind=kind)
            return executable(compiled, kind)

        results = sample(compiled, on, shots, seed)
        return HybridRun([{key: copy(value) for key, value in shot.items()} for shot in results])

    def to_qasm(self) -> str:
        """The compiled program as OpenQASM 3, with its control flow."""
        from protoq.hybrid.qasm import write_qasm

        return write_qasm(self._compiled())

    def circuit(self, expression: str = "main") -> Circuit:
        raise ProtoqError(
            f"`{self._source.name}` is a hybrid program, which runs many circuits and is not one itself",
            help="it can be checked, compiled, run, and exported as OpenQASM 3",
        )

    def _compiled(self) -> Compiled:
        from protoq.hybrid.unrolling import compile_program

        if self._compilation is None:
            self._compilation = compile_program(self._checked.body, self._settings)
        return self._compilation

    def _outline(self) -> Outline:
        from protoq.hybrid.outline import outline

        return outline(self._checked.scope)
