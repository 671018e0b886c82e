"""What the REPL does with one entry: declarations, an expression, and commands that start with a colon."""

from __future__ import annotations

import os
import re
import textwrap
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from protoq.api.circuit import Circuit
from protoq.api.exporting import FORMATS
from protoq.cli import terminal
from protoq.cli.arguments import UsageError
from protoq.cli.repl.entries import is_command, parts
from protoq.cli.repl.keywords import KEYWORDS
from protoq.cli.repl.session import Declared, Evaluated, Session
from protoq.cli.running import Show, command_parser, execute, reporting_faults, say_text
from protoq.cli.showing import show_value
from protoq.cli.verdicts import describe_checks
from protoq.diagnostics import ProtoqError, Source, did_you_mean
from protoq.diagnostics.render import printable
from protoq.program import Loader, library_module, library_names
from protoq.text.outline import Symbol

HELP = {
    "type": "EXPR    its type",
    "trace": "EXPR    the derivation of its value, by the paper's rules",
    "count": "EXPR    a circuit's gates, wires, depth and duration",
    "optimize": "EXPR    its counts before and after optimising",
    "draw": "EXPR    its drawing",
    "sim": "EXPR    its output probabilities",
    "infer": "EXPR    its stabilizer type",
    "export": "EXPR    its OpenQASM 3; or name a format first: qasm2, stim, quipper",
    "schedule": "EXPR    its pulse schedule",
    "pulse": "EXPR    a simulation of its pulses",
    "doc": "NAME    a name's type and comment, or what a keyword does",
    "browse": "[MODULE]  your definitions, or those of a standard module",
    "load": "FILE    add the definitions of a .pq or .sg file, or a circuit as `main`",
    "reload": "        read the loaded files again",
    "help": "        this list",
    "quit": "        leave, as `exit` and Ctrl-D do",
}
_OTHER_SPELLINGS = {"?": "help", "exit": "quit"}
_ON_CIRCUITS = ("count", "optimize", "draw", "sim", "infer", "export", "schedule", "pulse")
_BARE_COMMAND = re.compile(r"(help|exit|quit)(?:\s*\(\s*(\S*?)\s*\)| +(\S+))?|\?")


class Interpreter:
    def __init__(self, name: str, interactive: bool, show: Show = say_text) -> None:
        self.show = show
        self.session = Session(name)
        self.interactive = interactive
        self.finished = False
        self.commands: dict[str, Callable[[str], object]] = {
            name: partial(self.on_circuit, name) if name in _ON_CIRCUITS else getattr(self, name) for name in HELP
        }

    def handle(self, text: str) -> None:
        def work() -> int:
            for result in self.results(text):
                if isinstance(result, Evaluated):
                    self.show_evaluated(result)
                if self.finished:
                    break
            return 0

        reporting_faults(work)

    def results(self, text: str) -> Iterator[Evaluated | Declared | None]:
        """Do all that a cell or a paste holds, and show all but the values of expressions. A command gives None."""
        for part in parts(text):
            bare = _BARE_COMMAND.fullmatch(part.strip())
            if is_command(part):
                self.command(part.strip()[1:])
                yield None
            elif bare and bare[1] not in self.session.scope.values:
                self.commands["quit" if bare[1] in ("exit", "quit") else "help"](bare[2] or bare[3] or "")
            else:
                for result in self.session.enter(part):
                    if isinstance(result, Declared):
                        self.show_declared(result)
                    yield result

    def show_evaluated(self, result: Evaluated) -> None:
        block = isinstance(result.value, Circuit) or (isinstance(result.value, str) and "\n" in result.value)
        shown = show_value(result.value, bare_strings=block)
        terminal.say(f"{shown.rstrip()}\n : {result.type}" if block else f"{shown} : {result.type}")

    def show_declared(self, declared: Declared) -> None:
        self.list_symbols(declared.symbols if self.interactive else [])
        if declared.report.checks:
            self.show(printable("\n".join(describe_checks(declared.report, None))), declared.report)

    def command(self, text: str) -> None:
        word, rest = [*text.split(maxsplit=1), "", ""][:2]
        # A prefix will do, and the first command that it fits wins.
        name = next((name for name in HELP if word and name.startswith(word)), _OTHER_SPELLINGS.get(word))
        if name is None:
            near = did_you_mean(f":{word}", [f":{name}" for name in HELP])
            raise ProtoqError(f"unknown command `:{word}`", help=near or "`:help` lists the commands")
        if not rest and HELP[name].startswith(("NAME", "FILE")):
            raise ProtoqError(f"`:{name}` needs a {HELP[name][:4].lower()}")
        self.commands[name](rest)

    def type(self, expression: str) -> None:
        expression = expression or "main"
        if expression in ("box", "lift", "force"):
            return self.doc(expression)
        terminal.say(f"{' '.join(expression.split())} : {self.session.program.type(expression)}")

    def trace(self, expression: str) -> None:
        terminal.say(show_value(self.session.program.eval(expression or "main", trace=terminal.say)))

    def on_circuit(self, name: str, text: str) -> None:
        parser = command_parser(name)
        parser.prog, parser.usage = f":{name}", f":{name} [options] EXPR"
        flags, expression = _split_flags(parser, text)
        if name == "export" and not any(flag.startswith("--to") for flag in flags):
            first, rest = [*expression.split(maxsplit=1), "", ""][:2]
            if first in FORMATS:
                flags, expression = [*flags, f"--to={first}"], rest
        try:
            arguments = parser.parse_args(flags)
            arguments.program, arguments.expression = self.session.program, expression or "main"
            arguments.show = self.show
            execute(parser, arguments)
        except (SystemExit, UsageError):
            pass  # the parser has said what is wrong, or printed its help

    def doc(self, name: str) -> None:
        known = self.session.describe(self.session.scope)
        found = [symbol for symbol in (*known, *KEYWORDS) if name in (symbol.name, f"({symbol.name})")]
        if not (found := found or list(self._in_library(name))):
            names = [symbol.name for symbol in (*known, *KEYWORDS)]
            raise ProtoqError(f"unknown name `{name}`", help=did_you_mean(name, names))
        for symbol in found:
            self.list_symbols([symbol])
            if symbol.comment:
                terminal.say(printable(textwrap.fill(symbol.comment, 100, initial_indent="  ", subsequent_indent="  ")))

    def _in_library(self, name: str) -> Iterator[Symbol]:
        for module in library_names():
            if module == name:
                yield Symbol(name, "a standard module", f"`:browse {name}` lists it.")
            for symbol in self.session.describe(library_module(module).exports.exported(None)):
                if symbol.name == name:
                    yield replace(symbol, comment=f"{symbol.comment} It needs `import {module}`.".strip())

    def browse(self, module: str) -> None:
        if module:
            exports = Loader().import_module(module, False, Source.of(module, "<repl>").whole()).exports
            self.list_symbols(self.session.describe(exports.exported(None)))
        elif own := self.session.own_symbols():
            self.list_symbols(own)
        else:
            terminal.remark(f"nothing is defined yet; `:browse MODULE` lists one of {', '.join(library_names())}")

    def list_symbols(self, symbols: Sequence[Symbol]) -> None:
        for symbol in symbols:
            terminal.say(printable(f"{symbol.name} : {symbol.signature}"))

    def load(self, path: str) -> None:
        self.session.load(os.path.expanduser(path.strip("\"'")))
        if self.interactive:
            terminal.remark(printable(f"loaded {path}"))

    def reload(self, _: str) -> None:
        for complaint in self.session.reload():
            note = "what was typed here no longer checks, so it keeps its earlier meaning"
            terminal.complain(replace(complaint, severity="warning", notes=(*complaint.notes, note)))
        if self.interactive:
            terminal.remark(printable(f"reloaded {', '.join(self.session.files()) or 'nothing: no file is loaded'}"))

    def help(self, topic: str) -> None:
        if topic.removeprefix(":") in _ON_CIRCUITS:
            return self.on_circuit(topic.removeprefix(":"), "--help")
        if topic and topic.removeprefix(":") not in HELP:
            return self.doc(topic)
        lines = ["Type an expression, or declarations such as `def f x = x + 1`. An empty line ends an unfinished one."]
        for name, text in HELP.items():
            argument, meaning = re.split(r"\s{2,}", text, maxsplit=1)
            lines.append(f"  {f':{name} {argument}':<18}{meaning}")
        terminal.say(
            "\n".join([*lines, "A command on a circuit takes its usual flags, as in `:sim --shots 100 main`."])
        )

    def quit(self, _: str) -> None:
        self.finished = True


def _split_flags(parser: ArgumentParser, text: str) -> tuple[list[str], str]:
    """Pick a command's flags out of a line, which leaves the expression as it was typed."""
    flags: list[str] = []
    for action in parser._actions:
        names = "|".join(map(re.escape, action.option_strings))
        if not names or action.dest == "expression":
            continue
        # A stabilizer type or a list has spaces, so after the expression it need not be quoted.
        spaced = rf"[\w']+=\[[^][]*\]|(?<=\S {names} ).+?(?=\s--\w|\s-o\s|$)|\S+"
        bare = spaced if action.option_strings[0] in ("--from", "--expect", "--for") else r"\S+"
        value = "" if action.nargs == 0 else rf"""(?:=|\s+)("[^"]*"|'[^']*'|{bare})"""
        while found := re.search(rf"(?<!\S)(?:{names}){value}(?!\S)", text):
            flags.append(action.option_strings[-1] + ("=" + found[1].strip("\"'") if value else ""))
            text = text[: found.start()] + text[found.end() :]
    return flags, text.strip()
