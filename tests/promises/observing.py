"""What a release promises, as plain data. `python -m tests.promises.observing FOLDER` records it for those files."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
from pathlib import Path

import protoq
from protoq.cli.main import COMMANDS, main
from protoq.cli.running import command_parser
from protoq.lang.symbols import symbols
from protoq.program import initial_scope, library_module, library_names

PROGRAMS = (".pq", ".sg", ".pqh", ".pstt")
JSON_COMMANDS = [
    "check bell.pq",
    "check bell.pq teleport.pq",
    "count bell.pq",
    "sim bell.pq",
    "sim bell.pq --shots 5",
    "infer bell.pq",
    "infer bell.pq --from ZI --explain",
    "schedule bell.pq",
    "pulse bell.pq",
    "pulse bell.pq --solver trajectories --shots 5",
    "compile signe/deutsch.sg",
    "compile hybrid/teleportation.pqh",
    "run hybrid/teleportation.pqh",
]
KEYED_BY_DATA = {"gates", "probabilities", "counts", "timelines"}


def results(path):
    """Verdicts, values and distributions. Which gates Signe chooses is left open."""
    program = protoq.load(path)
    found = {"verdicts": [check.verdict for check in program.check().checks]}
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".pstt":
        for name in re.findall(r"^schedule (\w+)", text, re.MULTILINE):
            schedule = program.schedule(name)
            pulses = schedule.pulse()
            found[name] = [schedule.duration_ns, pulses.fidelity, pulses.probabilities, _starts(schedule)]
    elif path.suffix == ".pqh":
        found["outputs"] = list(program.run(1, 0).shots[0])
    elif re.search(r"^(def )?main\b", text, re.MULTILINE):
        value = program.eval()
        found["type"] = program.type()
        if not isinstance(value, protoq.Circuit):
            found["value"] = repr(value)
            return found
        if path.suffix == ".pq":
            found["gates"] = value.count().gates
        with contextlib.suppress(protoq.ProtoqError):
            found["probabilities"] = value.simulate().probabilities
    return found


def _starts(schedule):
    return {qubit: " ".join(f"{g.gate}@{g.start}" for g in gates) for qubit, gates in schedule.timelines.items()}


def library_types():
    scopes = {name: library_module(name).exports.exported(None) for name in library_names()}
    scopes["prelude"] = initial_scope()
    return {f"{name}.{symbol.name}": symbol.signature for name, scope in scopes.items() for symbol in symbols(scope)}


def python_names():
    """Each public function, class and member, with its parameters. A `*` comes before those that go by name alone."""
    found = {}
    for name in protoq.__all__:
        public = getattr(protoq, name)
        if not inspect.isclass(public):
            found[name] = _parameters(public)
            continue
        fields = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
        found[name] = _parameters(public) if fields else []
        own = {member for base in public.__mro__ if base.__module__.startswith("protoq") for member in vars(base)}
        for member in sorted(own.union(fields)):
            if not member.startswith("_"):
                value = getattr(public, member, None)
                found[f"{name}.{member}"] = _parameters(value)[1:] if inspect.isfunction(value) else []
    return found


def _parameters(function):
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) and "*" not in words:
            words.append("*")
        words.append(str(parameter.replace(annotation=parameter.empty)))
    return words


def flags():
    """Each command's flags, and each of their choices."""
    return {
        command: [
            f"{flag} {choice}".strip()
            for action in command_parser(command)._actions
            for flag in action.option_strings
            for choice in action.choices or [""]
        ]
        for command in COMMANDS
    }


def json_keys(command, folder):
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with contextlib.chdir(folder), contextlib.redirect_stdout(out):
        assert main([*command.split(), "--json"]) == 0
    return sorted(set(_paths(json.loads(out.buffer.getvalue()), "")))


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in KEYED_BY_DATA else key}"
            yield inner
            yield from _paths(item, inner)


def record(folder):
    files = sorted(path for path in folder.rglob("*") if path.suffix in PROGRAMS)
    parts = {
        "results": {path.relative_to(folder).as_posix(): results(path) for path in files},
        "library": library_types(),
        "python": python_names(),
        "flags": flags(),
        "json": {command: json_keys(command, folder) for command in JSON_COMMANDS},
    }
    for name, part in parts.items():
        rows = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (folder / f"{name}.json").write_text(f"{{\n{rows}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
