"""`--set NAME=VALUE`, which overrides a constant of a .pqh program or binds an `input` of an OpenQASM file."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Sequence

from protoq.api.loading import load_source
from protoq.api.program import Program
from protoq.cli.usage import UsageError
from protoq.diagnostics import ProtoqError
from protoq.diagnostics.render import printable
from protoq.formats.readers import language_of_source
from protoq.text.files import read_source

NOTHING_TO_SET = "--set overrides a `const` of a .pqh program or an `input` of an OpenQASM file, and this is not one"


def add_settings(parser: ArgumentParser) -> None:
    help = "override a `const` of a .pqh program, or give an OpenQASM `input` its value"
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=help)


def load_with_settings(file: str, settings: Sequence[str], unchecked: bool = False) -> Program:
    source = read_source(file)
    language, texts = language_of_source(source), dict(map(_split, settings))
    if language == "qasm" or not texts:
        return load_source(source, language, unchecked, texts)
    from protoq.api.hybrid import HybridProgram
    from protoq.hybrid.settings import read_setting

    if not isinstance(program := load_source(source, language, unchecked), HybridProgram):
        raise UsageError(NOTHING_TO_SET)
    values = {}
    for name, text in texts.items():
        try:
            values[name] = read_setting(text)
        except ProtoqError as error:
            raise UsageError(f"{_malformed(f'{name}={text}')}: {printable(error.message)}") from None
    return program.with_constants(**values)


def _split(setting: str) -> tuple[str, str]:
    name, _, text = (part.strip() for part in setting.partition("="))
    if not name or not text:
        raise UsageError(_malformed(setting))
    return name, text


def _malformed(setting: str) -> str:
    return f"--set takes NAME=VALUE, such as n=5, angle=pi/4 or flag=true, and not `{printable(setting)}`"
