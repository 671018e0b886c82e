"""Puts the page together from its own files and the contents of one circuit."""

from __future__ import annotations

import html
import re
from importlib.resources import files

from protoq.circuit.circuit import Circuit
from protoq.draw.explorer.contents import contents, encode

_SCRIPTS = ("dom.js", "drawing.js", "flame.js", "explorer.js")


def draw_html(circuit: Circuit) -> str:
    def read(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    found = contents(circuit)
    parts = {
        "title": html.escape(found["parts"][0]["name"]),
        "style": read("explorer.css"),
        "contents": encode(found),
        "script": "\n".join(map(read, _SCRIPTS)),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], read("explorer.html"))
