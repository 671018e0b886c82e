import pytest

from protoq import ProtoqError
from protoq.cli.editor.analysis import analyse
from protoq.cli.editor.references import references, rename


def renamed(marked, name):
    """Rename at the first `@`."""
    text = marked.replace("@", "")
    spans = rename(analyse(text, "a.pq", None, None), marked.index("@"), name, lambda *_: [])
    for span in reversed(spans):
        text = text[: span.start] + "@" + text[span.start :]
    return text


@pytest.mark.parametrize(
    "marked",
    [
        'def @f q = H q -- f\ndef g f = (f, "f")\ndef h q = @f (@f q)\ncheck box (\\f -> H f) ~ box @f',
        "def f @q = let q = H @q in q",
        "def f (qs : Qubit^@n) : Qubit^@n = do { for i in range 0 @n { H qs[i] } return qs }",
        "def f @q = do { for i in [1] { let @q = H @q } return @q }",
        "data @P = P Nat\ndef f (x : @P) = case x of { P n -> n }",
        "data P = @P Nat\ndef f (x : P) = case x of { @P n -> @P n }",
        "def a = 1\ndef f (a : @a) : @a = a\ntype T a = a",
        "gate G : Qubit -o Qubit { inverse = @K }\ndef f q = @K (G q)",
        "stabilizer @s = X\ndef f s = s\ncheck box H : @s -> Z",
        "def @t = 0.5\ncheck box (RZ @t) : X -> cos(@t)*X + sin(@t)*Y",
        "def f @x = (1 + true, @x)\ndef g = (",
    ],
)
def test_every_use_is_renamed_and_nothing_else(marked):
    assert renamed(marked, "New" if marked[marked.index("@") + 1].isupper() else "new") == marked


@pytest.mark.parametrize(
    ("marked", "name", "reason"),
    [
        ("def f = @map", "new", "part of protoq"),
        ("def @f = 1\ndef g x = f + x", "x", "already has a meaning"),
        ("def @f = 1\ndef g = map", "map", "already has a meaning"),
        ("def f @x y = x", "y", "already has a meaning"),
        ("def @f = 1", "let", "cannot be a name"),
        ("def @f = 1", "F", "lower case"),
        ("def @f = 1\ndef g = (f", "new", "first mend"),
        ("def @n = 2\ndef c = box (\\(qs : Qubit^n) -> qs)", "new", "would cause an error"),
    ],
)
def test_a_rename_that_might_change_the_meaning_is_refused(marked, name, reason):
    with pytest.raises(ProtoqError, match=reason):
        renamed(marked, name)


def test_references_and_an_outline_in_another_language():
    text = "qubit q\n-- q\ninvoke { H(q) }"
    analysis = analyse(text, "a.pqh", None, None)
    assert [found.span.start for found in references(analysis, 6, lambda *_: [])] == [6, text.rindex("q")]
    assert [heading.name.text for heading in analysis.headings()] == ["q"]
