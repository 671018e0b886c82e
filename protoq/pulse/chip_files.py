"""Finds a chip by its name or reads it from a TOML file."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from pathlib import Path

from protoq.diagnostics import ProtoqError, Span, did_you_mean
from protoq.pulse.chip_tables import Table, parse_toml
from protoq.pulse.chips import (
    DEFAULT_DURATIONS,
    DEFAULT_FEEDBACK_NS,
    KEYWORDS,
    LONGEST_NS,
    MOST_BUILT_IN_QUBITS,
    NAME,
    NATIVE_GATES,
    Chip,
    Coupler,
    OwnPulse,
    Transmon,
    grid,
    line,
    ring,
)
from protoq.text.files import read_source
from protoq.text.scanning import LOOK_ALIKES

_BUILT_IN = re.compile(r"(line|ring):(\d{1,30})|grid:(\d{1,30})[x*](\d{1,30})", re.ASCII)
_LIKE_A_BUILT_IN = re.compile(r"\w{2,}:[^/\\]*|line|ring|grid")
_CHIP_KEYS = ("name", "durations_ns", "feedback_ns", "dt_ns", "qubits", "couplers", "gates")
_QUBIT_KEYS = (
    "name",
    "frequency_ghz",
    "anharmonicity_ghz",
    "t1_ns",
    "t2_ns",
    "durations_ns",
    "readout_error",
    "gate_error",
)
_COUPLER_KEYS = ("qubits", "durations_ns", "zz_khz", "gate_error")
_GATE_KEYS = ("name", "qubits", "duration_ns", "envelope", "amplitude_mhz", "detuning_mhz")
_LARGEST_SAMPLE = 1e300
_HIGHEST_GHZ = 1000
_STRONGEST_ZZ_KHZ = 1_000_000
_SHAPES = ("square", "cosine", "gaussian")


def load_chip(reference: str | os.PathLike[str], folder: Path = Path(), mentioned_at: Span | None = None) -> Chip:
    """A built-in such as `line:3`, or a TOML file by its path from `folder`."""
    if not isinstance(reference, str | os.PathLike):
        raise ProtoqError(f"a chip is a path or a name such as `line:3`, not `{reference!r}`")
    text = os.fspath(reference)
    spelt = text.translate(LOOK_ALIKES).replace(" ", "").lower()
    if built_in := _BUILT_IN.fullmatch(spelt):
        kind, length, rows, columns = built_in.groups()
        sides = (1, int(length)) if kind else (int(rows), int(columns))
        if not 1 <= sides[0] * sides[1] <= MOST_BUILT_IN_QUBITS:
            raise ProtoqError(f"a built-in chip has from 1 to {MOST_BUILT_IN_QUBITS:,} qubits", mentioned_at)
        return {"line": line, "ring": ring}[kind](sides[1]) if kind else grid(*sides)
    if (not spelt or _LIKE_A_BUILT_IN.fullmatch(spelt)) and not os.path.isfile(folder / text):
        kind, _, size = spelt.partition(":")
        near = [f"{known}:{size}" for known in ("line", "ring", "grid") if _BUILT_IN.fullmatch(f"{known}:{size}")]
        usage = "the built-in chips are `line:N`, `ring:N` and `grid:RxC`; any other is a TOML file"
        raise ProtoqError(f"there is no chip `{text}`", mentioned_at, help=did_you_mean(spelt, near) or usage)
    return read_chip(folder / text, mentioned_at)


def read_chip(path: Path, mentioned_at: Span | None = None) -> Chip:
    source = read_source(path, mentioned_at)
    top = Table(parse_toml(source), source, "the chip")
    top.allow(_CHIP_KEYS)
    durations = {**DEFAULT_DURATIONS, **top.durations((*DEFAULT_DURATIONS, "RZ"))}
    transmons: dict[str, Transmon] = {}
    for table in top.tables("qubits"):
        transmon = _transmon(table, f"q{len(transmons)}", durations)
        if transmons.setdefault(transmon.name, transmon) is not transmon:
            raise table.fault("name", f"is `{transmon.name}`, which another qubit already has")
    if not transmons:
        raise ProtoqError(f"the chip `{path}` has no `qubits`", mentioned_at, help="give each a `[[qubits]]` table")
    couplers: dict[frozenset[str], Coupler] = {}
    for table in top.tables("couplers"):
        coupler = _coupler(table, transmons, durations["CZ"])
        if couplers.setdefault(frozenset(coupler.qubits), coupler) is not coupler:
            raise table.fault("qubits", "names two qubits that another coupler already joins")
    feedback = top.nanoseconds("feedback_ns", DEFAULT_FEEDBACK_NS, 0)
    dt = top.number("dt_ns", 0) if "dt_ns" in top.entries else None
    if dt is not None and not 0 < dt <= LONGEST_NS:
        raise top.fault("dt_ns", "must be more than 0, and at most 10^15", "it is in nanoseconds, as in `0.25`")
    chip = Chip(top.text("name", path.stem), transmons, tuple(couplers.values()), path, feedback, dt)
    return replace(chip, own_gates=_own_gates(top, chip))


def _transmon(table: Table, default_name: str, durations: Mapping[str, int]) -> Transmon:
    name = _name(table, default_name, "a qubit", "q0")
    table = table.called(f"the qubit `{name}`")
    table.allow(_QUBIT_KEYS)
    frequency = table.number("frequency_ghz", Transmon.frequency_ghz)
    if not 0 < frequency < _HIGHEST_GHZ:
        raise table.fault("frequency_ghz", f"must be between 0 and {_HIGHEST_GHZ}", "it is in GHz, as in `5.0`")
    anharmonicity = table.number("anharmonicity_ghz", Transmon.anharmonicity_ghz)
    if not 0 < abs(anharmonicity) < frequency:
        complaint = "must be smaller in size than `frequency_ghz`, and not 0"
        raise table.fault("anharmonicity_ghz", complaint, "it is in GHz, as in `-0.3`")
    t1, t2 = (table.number(key, inf) for key in ("t1_ns", "t2_ns"))
    for key, time in (("t1_ns", t1), ("t2_ns", t2)):
        if time < 1:
            raise table.fault(key, "must be at least 1", "it is in nanoseconds; leave it out for no decoherence")
    if "t2_ns" in table.entries and t2 > 2 * t1:
        advice = "relaxation alone limits T2 to twice T1; leave `t2_ns` out for that limit"
        raise table.fault("t2_ns", f"is {t2:g}, more than twice `t1_ns`, which is {t1:g}", advice)
    own = {**durations, **table.durations(("SX", "X", "meas", "reset", "RZ"))}
    return Transmon(
        name, frequency, anharmonicity, t1 if t1 < inf else None, t2 if t2 < inf else None, own,
        _readout_error(table), table.gate_errors(("SX", "X")),
    )  # fmt: skip


def _coupler(table: Table, transmons: Mapping[str, Transmon], default_duration: int) -> Coupler:
    table.allow(_COUPLER_KEYS)
    match table.entries.get("qubits"):
        case [str(first), str(second)] if first != second:
            pass
        case _:
            raise table.fault("qubits", "must name two different qubits", 'write it as `qubits = ["q0", "q1"]`')
    _require_on_chip(table, [first, second], transmons)
    table = table.called(f"the coupler of `{first}` and `{second}`")
    if abs(zz := table.number("zz_khz", 0.0)) > _STRONGEST_ZZ_KHZ:
        raise table.fault("zz_khz", f"must be at most {_STRONGEST_ZZ_KHZ:,} in size", "it is in kHz, as in `100`")
    duration = table.durations(("CZ",)).get("CZ", default_duration)
    return Coupler((first, second), duration, zz, table.gate_errors(("CZ",)).get("CZ"))


def _readout_error(table: Table) -> tuple[float, float] | None:
    match table.entries.get("readout_error"):
        case None:
            return None
        case [from_zero, from_one]:
            return table.probability("readout_error", from_zero), table.probability("readout_error", from_one)
        case list():
            raise table.fault("readout_error", "must be one probability, or `[P(1 given 0), P(0 given 1)]`")
        case both:
            return table.probability("readout_error", both), table.probability("readout_error", both)


def _own_gates(top: Table, chip: Chip) -> dict[str, dict[tuple[str, ...], OwnPulse]]:
    """A gate plays on any one of its qubits, and also on their coupler if it lists just a coupled pair."""
    gates: dict[str, dict[tuple[str, ...], OwnPulse]] = {}
    for table in top.tables("gates"):
        table.allow(_GATE_KEYS)
        table.require("name", '"Probe"')
        if (name := _name(table, "", "a gate", "Probe")) in NATIVE_GATES:
            raise table.fault("name", f"is `{name}`, which is a native gate of every chip")
        table = table.called(f"the gate `{name}`")
        qubits = table.entries.get("qubits")
        if not isinstance(qubits, list) or not qubits or not all(isinstance(qubit, str) for qubit in qubits):
            raise table.fault("qubits", "must name its qubits", 'write it as `qubits = ["q0"]`')
        _require_on_chip(table, qubits, chip.transmons)
        pulse, places = _own_pulse(table), gates.setdefault(name, {})
        for qubit in qubits:
            if (qubit,) in places:
                raise table.fault("qubits", f"names `{qubit}`, which already has a pulse of this name")
            places[qubit,] = pulse
        if tuple(qubits) in chip.coupler_on:
            places[tuple(qubits)] = places[tuple(reversed(qubits))] = pulse
    return gates


def _own_pulse(table: Table) -> OwnPulse:
    for key, example in (("duration_ns", "100"), ("envelope", '"square"'), ("amplitude_mhz", "5")):
        table.require(key, example)
    for key in ("amplitude_mhz", "detuning_mhz"):
        if abs(table.number(key, 0)) > _HIGHEST_GHZ * 1000:
            raise table.fault(key, f"must be at most {_HIGHEST_GHZ * 1000:,} in size", "it is in MHz, as in `5`")
    amplitude, detuning = table.number("amplitude_mhz", 0), table.number("detuning_mhz", 0)
    return OwnPulse(table.nanoseconds("duration_ns", 0, 1), _envelope(table), amplitude, detuning)


def _envelope(table: Table) -> str | tuple[complex, ...]:
    envelope = table.entries["envelope"]
    usage = 'it is "square", "cosine", "gaussian", or samples such as `[[0.5, 0], [1, 0], [0.5, 0]]`'
    if isinstance(envelope, str):
        if envelope not in _SHAPES:
            raise table.fault("envelope", f"cannot be `{envelope}`", did_you_mean(envelope, _SHAPES) or usage)
        return envelope
    if not isinstance(envelope, list) or not envelope or not all(map(_is_sample, envelope)):
        raise table.fault("envelope", "must be a shape, or a list of `[re, im]` pairs of numbers", usage)
    samples = [complex(*sample) for sample in envelope]
    peak = max(map(abs, samples)) or 1.0
    return tuple(sample / peak for sample in samples)


def _is_sample(item: object) -> bool:
    if not isinstance(item, list) or len(item) != 2:
        return False
    return all(type(part) in (int, float) and abs(part) < _LARGEST_SAMPLE for part in item)


def _name(table: Table, default: str, kind: str, example: str) -> str:
    if not NAME.fullmatch(name := table.text("name", default)) or name in KEYWORDS:
        advice = f"use letters, digits and `_`, starting with a letter, as in `{example}`"
        raise table.fault("name", f"is `{name}`, which cannot name {kind} in a schedule", advice)
    return name


def _require_on_chip(table: Table, qubits: list[str], transmons: Mapping[str, Transmon]) -> None:
    for name in qubits:
        if name not in transmons:
            raise table.fault("qubits", f"names `{name}`, which is not on the chip", did_you_mean(name, transmons))
