"""The gates that other tools write without defining them: Braket, pytket's `hqslib1.inc`, PyZX, Cirq and Qiskit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import pi
from typing import Any

from protoq.circuit import gates
from protoq.diagnostics import Span
from protoq.formats.registers.unitaries import STANDARD, Standard, Step, placed, single

_SYNONYMS = {
    "i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cv": "csx", "cnot": "cx", "ccnot": "ccx",
    "phaseshift": "p", "cphaseshift": "cp", "xx": "rxx", "zz": "rzz", "Rz": "rz", "RZZ": "rzz",
}  # fmt: skip

DIALECTS: dict[str, Standard] = {
    **STANDARD,
    **{name: STANDARD[same] for name, same in _SYNONYMS.items()},
    "u0": Standard(1, 1, lambda angles, span: []),
    "c3sqrtx": single(gates.SX, 3),
}
"""Each is used only where the file does not define its name."""


def _define(names: str, angles: int, width: int, recipe: Callable[..., Sequence[Any]]) -> None:
    """A recipe lists gates such as `"cx 0 1"`, or `("rz 0", angle)`."""

    def steps(given: tuple[float, ...], span: Span | None) -> list[Step]:
        found = []
        for part in recipe(*given):
            text, own = (part, ()) if isinstance(part, str) else (part[0], part[1:])
            name, *positions = text.split()
            found += placed(DIALECTS[name].steps(own, span), [int(position) for position in positions])
        return found

    DIALECTS.update(dict.fromkeys(names.split(), Standard(angles, width, steps)))


def _fixed(names: str, width: int, text: str) -> None:
    _define(names, 0, width, lambda: text.split(","))


_define("r prx U1q", 2, 1, lambda theta, phi: [("rz 0", -phi), ("rx 0", theta), ("rz 0", phi)])
_define("gpi", 1, 1, lambda phi: ["x 0", ("rz 0", 2 * phi)])
_define("gpi2", 1, 1, lambda phi: [("r 0", pi / 2, phi)])
_define("ryy yy", 1, 2, lambda theta: ["sx 0", "sx 1", ("rzz 0 1", theta), "sxdg 0", "sxdg 1"])
_define("rzx", 1, 2, lambda theta: ["h 1", ("rzz 0 1", theta), "h 1"])
_define("xy", 1, 2, lambda theta: [("rxx 0 1", -theta / 2), ("ryy 0 1", -theta / 2)])
_define("ZZ", 0, 2, lambda: [("rzz 0 1", pi / 2)])
_define("Rxxyyzz", 3, 2, lambda x, y, z: [("rxx 0 1", x), ("ryy 0 1", y), ("rzz 0 1", z)])
_define("ms", 3, 2, lambda a, b, theta: [("rz 0", -a), ("rz 1", -b), ("rxx 0 1", theta), ("rz 0", a), ("rz 1", b)])
_define("pswap", 1, 2, lambda theta: ["cx 0 1", ("p 1", theta), "cx 1 0", "cx 0 1"])
_define("cphaseshift00", 1, 2, lambda theta: ["x 0", "x 1", ("cp 0 1", theta), "x 0", "x 1"])
_define("cphaseshift01", 1, 2, lambda theta: ["x 0", ("cp 0 1", theta), "x 0"])
_define("cphaseshift10", 1, 2, lambda theta: ["x 1", ("cp 0 1", theta), "x 1"])
_define("ecr", 0, 2, lambda: ["s 0", "sx 1", "cx 0 1", "x 0", ("gphase", -pi / 4)])
_fixed("iswap", 2, "s 0, s 1, cz 0 1, swap 0 1")
_fixed("dcx", 2, "cx 0 1, cx 1 0")
_fixed("rccx", 3, "h 2, t 2, cx 1 2, tdg 2, cx 0 2, t 2, cx 1 2, tdg 2, h 2")
_TURN = "h 3, t 3, cx 2 3, tdg 3, h 3"
_fixed("rc3x", 4, f"{_TURN}, cx 0 3, t 3, cx 1 3, tdg 3, cx 0 3, t 3, cx 1 3, tdg 3, {_TURN}")
