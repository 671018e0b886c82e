"""The drawing methods of the public `Circuit` class."""

from __future__ import annotations

import os

from protoq.api.validation import optional_whole, require_path
from protoq.api.view import CircuitView
from protoq.diagnostics import ProtoqError
from protoq.resources.progress import progress
from protoq.text.files import write_file


class Drawing(CircuitView):
    def draw(
        self, *, width: int | None = None, timed: bool = False, unfold: int | None = None, unicode: bool = True
    ) -> str:
        """The circuit as text, folded to `width` characters, or a summary of its counts if it is too large to draw.

        Subcircuits are opened while the drawing stays small. `unfold=n` opens exactly n levels of them instead, and
        draws a circuit of any size. `timed` puts every gate on a time axis, with the labels of its wires.
        """
        from protoq.draw.text import draw_text

        optional_whole("width", width, 1)
        optional_whole("unfold", unfold, 0)
        with progress("drawing"):
            return draw_text(self._circuit, width=width, timed=timed, unicode=unicode, unfold=unfold)

    def save_picture(
        self,
        path: str | os.PathLike[str],
        *,
        width: float | None = None,
        timed: bool = False,
        unfold: int | None = None,
    ) -> None:
        """Write the drawing to a `.svg`, `.png` or `.pdf` file, folded to `width` inches. See `draw` for the rest."""
        from protoq.draw.figures import figure_format

        write_file(path, self._picture(figure_format(require_path("path", path)), width, timed, unfold))

    def to_svg(self, *, width: float | None = None, timed: bool = False, unfold: int | None = None) -> str:
        """The text of the SVG file that `save_picture` writes."""
        return self._picture("svg", width, timed, unfold).decode()

    def _picture(self, format: str, width: float | None, timed: bool, unfold: int | None) -> bytes:
        if width is not None and (isinstance(width, bool) or not isinstance(width, int | float) or not width > 0):
            raise ProtoqError(f"`width` must be a positive number of inches, not {width!r}")
        optional_whole("unfold", unfold, 0)
        with progress("drawing"):
            from protoq.draw.figures import figure_bytes
            from protoq.draw.picture import PAGE_WIDTH, draw_picture
            from protoq.draw.planning import plan

            return figure_bytes(draw_picture(plan(self._circuit, timed, unfold), width or PAGE_WIDTH), format)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return self.draw()
