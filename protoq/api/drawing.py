"""The drawing methods of the public `Circuit` class."""

from __future__ import annotations

from protoq.api.view import CircuitView


class Drawing(CircuitView):
    pass
