"""Turns users' names into OpenQASM identifiers that collide with no keyword, library gate or other name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from protoq.circuit.circuit import Call

_STDGATES = "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase id u1 u2 u3"
_KEYWORDS = """
    OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end return for while in
    switch case default nop pragma input output const readonly mutable qreg qubit creg bool bit int uint float angle
    complex array void duration stretch gphase inv pow ctrl negctrl dim durationof delay reset measure barrier opaque
    true false im dt ns us ms pi tau euler U sizeof arccos arcsin arctan acos asin atan ceiling cos exp floor ln log
    mod popcount rotl rotr sin sqrt tan real imag port frame waveform
"""
_QELIB1 = "u u0 sxdg cu1 cu3 csx rxx rzz rccx rc3x c3x c3sqrtx c4x"
# Qiskit and Aer take an instruction with one of these names for their own, whatever its definition.
_QISKIT = """
    ccz cs csdg dcx ecr iswap r ryy rzx rcccx c3sx mcx mcy mcz mcp mcr mcrx mcry mcrz mcsx mcu mcu1 mcu2 mcu3 mcswap
    mcphase mcx_gray global_phase xx_minus_yy xx_plus_yy unitary initialize diagonal pauli multiplexer kraus superop
    roerror if_else for_loop while_loop switch_case break_loop continue_loop store snapshot
    qft permutation clifford linear_function mcmt
"""

STANDARD_GATES = frozenset(_STDGATES.split())
"""What `stdgates.inc` defines."""

KEYWORDS = frozenset(_KEYWORDS.split())

_RESERVED = STANDARD_GATES.union(KEYWORDS, _QELIB1.split(), _QISKIT.split())
_LONGEST = 60


class Names:
    """Hands out identifiers that are valid in OpenQASM 2 and 3, each once. `taken` are the exporter's own."""

    def __init__(self, taken: Iterable[str] = (), *, qasm: bool = True) -> None:
        """Without `qasm` they are for a format that quotes names, so they keep their case and may be keywords."""
        self._qasm = qasm
        self._taken = {*(_RESERVED if qasm else ()), *taken}
        self._uses: Counter[str] = Counter()

    def fresh(self, wanted: str) -> str:
        """The name itself where that is allowed and free, and otherwise one like it."""
        name = stem = plain_name(wanted) if self._qasm else _in_ascii(wanted)
        while name in self._taken:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem]}"
        self._taken.add(name)
        return name


def plain_name(wanted: str) -> str:
    """ASCII letters, digits and `_`, starting in lower case: `θ'` becomes `theta_`."""
    name = _in_ascii(wanted)
    return name[0].lower() + name[1:] if name[:1].isalpha() else "n" + name


def callee_name(call: Call) -> str | None:
    """The name of the circuit that is called, marked with how it is called."""
    prefix = "when_" * bool(call.conditions) + "ctrl_" * bool(call.controls)
    return call.circuit.name and prefix + call.circuit.name + "_inv" * call.inverted


def _in_ascii(wanted: str) -> str:
    spelt = "".join(map(_spelling, unicodedata.normalize("NFKD", wanted[:_LONGEST])))
    return re.sub(r"[^A-Za-z0-9_]", "_", spelt)


def _spelling(char: str) -> str:
    if unicodedata.combining(char):
        return ""
    description = unicodedata.name(char, "")
    return description.split()[-1].lower() if description.startswith("GREEK") else char
