"""The Pygments lexer for `.pq`, registered under the names `pq` and `protoq`."""

from __future__ import annotations

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, include, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from protoq.lang.builtins import VALUES

KEYWORDS = [
    *["def", "type", "data", "wire", "gate", "import", "as", "check", "stabilizer"],
    *["let", "in", "if", "then", "else", "case", "of", "lift", "force", "box", "left", "right", "true", "false"],
]
_WORD_END = r"(?![\w'])"


class ProtoqLexer(RegexLexer):
    name = "protoq"
    aliases = ["pq", "protoq"]  # noqa: RUF012
    filenames = ["*.pq"]  # noqa: RUF012

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\s+", Text.Whitespace),
            (r"--.*", Comment.Single),
            (r"\{-", Comment.Multiline, "comment"),
            (r'"(?:[^"\\\n]|\\.)*"?', String),
            (r"(def)(\s+)([\w']+)", bygroups(Keyword, Text.Whitespace, Name.Function)),  # type: ignore[no-untyped-call]
            (r"(do)(\s*)(\{)(?!-)", bygroups(Keyword, Text.Whitespace, Punctuation), "block"),  # type: ignore[no-untyped-call]
            (words(KEYWORDS, suffix=_WORD_END), Keyword),
            (r"[\\λ]|-o(?![\w'])", Operator),
            (r"[A-Z][\w']*", Name.Class),
            (words([name for name in VALUES if name[0].islower()], suffix=_WORD_END), Name.Builtin),
            (r"\d[\d_]*(\.\d+)?([eE][-+]?\d+)?", Number),
            (r"\w[\w']*", Name),
            (r"[()\[\]{},;.]", Punctuation),
            (r"\S", Operator),
        ],
        "block": [
            (words(["for", "return"], suffix=_WORD_END), Keyword),
            (r"(?:compute|use|invert)(?=\s*\{(?!-))", Keyword),
            (r"(?:control|when|repeat)(?![\w'])(?=[^;{}\n]{0,200}\{(?!-))", Keyword),
            (r"<-", Operator),
            (r"\{(?!-)", Punctuation, "#push"),
            (r"\}", Punctuation, "#pop"),
            include("root"),
        ],
        "comment": [
            (r"\{-", Comment.Multiline, "#push"),
            (r"-\}", Comment.Multiline, "#pop"),
            (r"[^-{]+|[-{]", Comment.Multiline),
        ],
    }
