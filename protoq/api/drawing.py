"""The drawing methods of the public `Circuit` class."""

from __future__ import annotations

import os
from dataclasses import replace

from protoq.api.validation import optional_whole, require_path
from protoq.api.view import CircuitView
from protoq.diagnostics import ProtoqError
from protoq.diagnostics.warning import listening
from protoq.resources.progress import progress
from protoq.text.files import require_writable, write_file

_DOCUMENTS = ("tex", "html")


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
        """Write the drawing to a `.svg`, `.png`, `.pdf` or `.tex` file, folded to `width` inches, or write the page of
        `to_html` to a `.html` file. See `draw` for the rest. A picture that cannot be read gives a `ProtoqWarning`.
        """
        format = drawing_format(require_path("path", path))
        require_writable(path, format)
        if timed and format in _DOCUMENTS:
            raise ProtoqError(f"a `.{format}` drawing has no time axis", help="use `.svg`, `.png`, `.pdf` or text")
        if format == "html":
            if width is not None:
                raise ProtoqError("a `.html` drawing folds to its window, so it takes no width")
            write_file(path, self.to_html(unfold=unfold), format)
        elif format == "tex":
            write_file(path, self.to_quantikz(width=width, unfold=unfold), format)
        else:
            write_file(path, self._picture(format, width, timed, unfold), format)

    def to_svg(self, *, width: float | None = None, timed: bool = False, unfold: int | None = None) -> str:
        """The text of the SVG file that `save_picture` writes."""
        return self._picture("svg", width, timed, unfold).decode()

    def to_quantikz(self, *, width: float | None = None, unfold: int | None = None) -> str:
        """A LaTeX document with the drawing as a quantikz figure, folded to about `width` inches."""
        from protoq.draw.legibility import vet_plan
        from protoq.draw.planning import plan
        from protoq.draw.quantikz import TEXT_WIDTH, draw_quantikz

        _require_sizes(width, unfold)
        with progress("drawing"):
            vet_plan(planned := plan(self._circuit, False, unfold), unfold)
            return draw_quantikz(planned, width or TEXT_WIDTH)

    def to_html(self, *, unfold: int | None = None) -> str:
        """One self-contained web page on which to explore the circuit, at any size, beside its flame graph."""
        from protoq.draw import unfolding
        from protoq.draw.explorer.page import draw_html

        with progress("drawing"):
            levels, circuit = optional_whole("unfold", unfold, 0), self._circuit
            return draw_html(replace(unfolding.unfold(circuit, levels), origin=circuit.origin) if levels else circuit)

    def _picture(self, format: str, width: float | None, timed: bool, unfold: int | None) -> bytes:
        _require_sizes(width, unfold)
        with progress("drawing"):
            from protoq.draw.figures import figure_bytes
            from protoq.draw.legibility import vet_figure
            from protoq.draw.picture import PAGE_WIDTH, draw_picture
            from protoq.draw.planning import plan

            figure = draw_picture(planned := plan(self._circuit, timed, unfold), width or PAGE_WIDTH)
            vet_figure(planned, figure.get_figwidth(), figure.get_figheight(), unfold)
            return figure_bytes(figure, format)

    def _repr_svg_(self) -> str:
        with listening(lambda _: None):
            return self.to_svg()

    def __str__(self) -> str:
        return self.draw()


def drawing_format(path: str | os.PathLike[str]) -> str:
    from protoq.draw.figures import FORMATS

    extension = os.path.splitext(path)[1].lower().removeprefix(".")
    if (format := "html" if extension == "htm" else extension) not in (*FORMATS, *_DOCUMENTS):
        raise ProtoqError(
            f"cannot tell what kind of picture `{os.fspath(path)}` should be",
            help="end its name with `.svg`, `.png`, `.pdf`, `.tex` or `.html`; text goes in a `.txt` file",
        )
    return format


def _require_sizes(width: float | None, unfold: int | None) -> None:
    if width is not None and (isinstance(width, bool) or not isinstance(width, int | float) or not width > 0):
        raise ProtoqError(f"`width` must be a positive number of inches, not {width!r}")
    optional_whole("unfold", unfold, 0)
