"""Source text, spans, errors and their rendering."""

from protoq.diagnostics.diagnostic import Diagnostic, Label
from protoq.diagnostics.errors import LimitError, ProtoqError, did_you_mean, plural
from protoq.diagnostics.source import Source, Span

__all__ = ["Diagnostic", "Label", "LimitError", "ProtoqError", "Source", "Span", "did_you_mean", "plural"]
