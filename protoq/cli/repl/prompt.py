"""Reads entries from a terminal, with history, completion and highlighting."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.styles import Style

from protoq.cli import terminal
from protoq.cli.editor.highlight import KEYWORDS, ProtoqLexer
from protoq.cli.repl.entries import is_unfinished
from protoq.cli.repl.interpreter import HELP
from protoq.cli.repl.session import Session
from protoq.lang.symbols import BLOCK_WORDS
from protoq.program import library_names
from protoq.text.files import cache_folder
from protoq.version import __version__

# The terminal's own colours, which suit a light background and a dark one.
_STYLE = {
    "pygments.keyword": "ansimagenta",
    "pygments.name.class": "ansicyan",
    "pygments.name.function": "bold",
    "pygments.name.builtin": "ansiblue",
    "pygments.literal": "ansigreen",
    "pygments.comment": "ansibrightblack",
}


class _Names(Completer):
    def __init__(self, session: Session) -> None:
        self.session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        if path := re.fullmatch(r":l\w*\s+(.*)", before):
            yield from PathCompleter(expanduser=True).get_completions(Document(path[1]), complete_event)
            return
        word = re.split(r"[^\w'.]", before)[-1]
        if before == ":" + word:
            names = list(HELP)
        elif re.search(r"(\bimport|:b\w*)\s+\w*$", before):
            names = library_names()
        else:
            words = [*KEYWORDS, *(symbol.name for symbol in BLOCK_WORDS)]
            names = [*self.session.scope.values, *self.session.scope.types, *words] if word else []
        for name in sorted(set(names)):
            if name.startswith(word):
                yield Completion(name, -len(word))


def typed_entries(session: Session) -> Iterator[str]:
    keys = KeyBindings()

    @keys.add("enter")
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.text.rsplit("\n", 1)[-1].strip() and is_unfinished(buffer.text):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    folder, colour = cache_folder("repl"), terminal.has_colour(sys.stdout)
    prompt: PromptSession[str] = PromptSession(
        "pq> ",
        multiline=True,
        prompt_continuation="..| ",
        key_bindings=keys,
        history=FileHistory(folder / "history") if folder else InMemoryHistory(),
        completer=_Names(session),
        complete_while_typing=False,
        lexer=PygmentsLexer(ProtoqLexer) if colour else None,
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
    )
    terminal.say(f"protoq {__version__}. `:help` lists the commands, and Ctrl-D leaves.")
    while True:
        try:
            yield prompt.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
