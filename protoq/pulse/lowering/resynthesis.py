"""Has Qiskit write each run of gates on two qubits anew, where that takes fewer CZs and is exact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.pulse.lowering.moves import Entangle, Move, Program, Swap, Turn, cnot, moved, slots_of, wires_moved

_EXACT = 1e-12
_CZ = np.diag([1, 1, 1, -1])
_SWAP = np.eye(4)[[0, 2, 1, 3]]


@dataclass
class _Run:
    pair: tuple[int, int]
    members: list[int]
    """From its first gate on both qubits to its last."""
    trailing: list[int] = field(default_factory=list)


def resynthesised(moves: list[Move], free_swaps: bool = False) -> list[Move]:
    """The same list, if nothing improves. With `free_swaps`, a run that only exchanges its qubits becomes a `Swap`."""
    changes: dict[int, Sequence[Move]] = {}
    for run in _runs(moves):
        local = {slot: position for position, slot in enumerate(run.pair)}
        if (better := _shorter(tuple(moved(moves[index], local) for index in run.members), free_swaps)) is not None:
            changes.update(dict.fromkeys(run.members, ()))
            changes[run.members[0]] = [moved(move, run.pair) for move in better]
    return [new for index, move in enumerate(moves) for new in changes.get(index, (move,))] if changes else moves


def without_swaps(program: Program) -> Program:
    """Before placement, a swap only renames slots."""
    place, moves = list(range(program.width)), []
    for move in program.moves:
        if isinstance(move, Swap):
            place[move.first], place[move.second] = place[move.second], place[move.first]
        else:
            moves.append(moved(move, place))
    return replace(program, moves=moves, outputs=wires_moved(program.outputs, place))


def _runs(moves: Sequence[Move]) -> list[_Run]:
    runs: list[_Run] = []
    current: dict[int, _Run | None] = {}
    for index, move in enumerate(moves):
        if type(move) is Turn and move.condition is None:
            if run := current.get(move.slot):
                run.trailing.append(index)
        elif type(move) is Swap or (type(move) is Entangle and move.condition is None):
            if (run := current.get(move.first)) and run is current.get(move.second):
                runs += [run] * (len(run.members) == 1)
                run.members += (*run.trailing, index)
                run.trailing.clear()
            else:
                current[move.first] = current[move.second] = _Run((move.first, move.second), [index])
        else:
            current.update(dict.fromkeys(slots_of(move)))
    return runs


@lru_cache(maxsize=2**14)
def _shorter(moves: tuple[Move, ...], free_swaps: bool) -> tuple[Move, ...] | None:
    matrix = _matrix(moves)
    cost = sum(3 if isinstance(move, Swap) else isinstance(move, Entangle) for move in moves)
    options: list[tuple[Any, tuple[Move, ...]]] = []
    if free_swaps and cost > 2 and not _decomposer().num_basis_gates(_SWAP @ matrix):
        options.append((_SWAP @ matrix, (Swap(0, 1),)))
    if _decomposer().num_basis_gates(matrix) < cost:
        options.append((matrix, ()))
    for wanted, ending in options:
        for circuit in _syntheses(wanted):
            found = (*_moves(circuit), *ending)
            if sum(isinstance(move, Entangle) for move in found) < cost and _equal(_matrix(found), matrix):
                return found
    return None


def _syntheses(matrix: NDArray[Any]) -> Iterator[Any]:
    """A Clifford run stays in Clifford gates, which take fewer pulses and are easier to verify."""
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Clifford
    from qiskit.synthesis import synth_clifford_bm

    if np.allclose(weights := abs(matrix[abs(matrix) > 1e-9]), weights[0]):
        with suppress(QiskitError):
            yield synth_clifford_bm(Clifford.from_matrix(matrix))
    with suppress(QiskitError):
        yield _decomposer()(matrix, approximate=False)


@cache
def _decomposer() -> Any:
    from qiskit.circuit.library import CZGate
    from qiskit.synthesis import TwoQubitBasisDecomposer

    return TwoQubitBasisDecomposer(CZGate(), euler_basis="U")


def _moves(circuit: Any) -> Iterator[Move]:
    for instruction in circuit.data:
        slots = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if len(slots) == 1:
            yield Turn(slots[0], tuple(instruction.operation.to_matrix().ravel().tolist()))
        else:
            yield from cnot(*slots) if instruction.name == "cx" else [Entangle(*slots)]


def _matrix(moves: Sequence[Move]) -> NDArray[Any]:
    """In Qiskit's order, where slot 0 is the less significant."""
    matrix: NDArray[Any] = np.eye(4, dtype=complex)
    for move in moves:
        if isinstance(move, Turn):
            rows = matrix.reshape((2, 8) if move.slot else (2, 2, 4))
            matrix = (np.reshape(move.rotation, (2, 2)) @ rows).reshape(4, 4)
        else:
            matrix = (_SWAP if isinstance(move, Swap) else _CZ) @ matrix
    return matrix


def _equal(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Up to global phase."""
    return bool(abs(first * np.vdot(first, second) / 4 - second).max() < _EXACT)
