"""Source text, spans, errors and their rendering, with the limits and progress reports that every layer shares."""

from protoq.diagnostics.errors import Diagnostic, Label, LimitError, ProtoqError, did_you_mean, plural
from protoq.diagnostics.source import Source, Span

__all__ = ["Diagnostic", "Label", "LimitError", "ProtoqError", "Source", "Span", "did_you_mean", "plural"]
