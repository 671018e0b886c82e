from pygments.token import Keyword

from protoq.cli.editor.analysis import analyse
from protoq.cli.editor.highlight import ProtoqLexer

TEXT = "def f (qs : Qubit^n) = do { for i in range 0 n { b <- measure qs[i]; discard_bit b } return qs }"


def test_the_words_of_a_block_are_keywords_only_there():
    text = "def g for = do { {- } -} control a { compute { } use { } } control c x; return use } return"
    keywords = [word for kind, word in ProtoqLexer().get_tokens(text) if kind is Keyword]
    assert keywords == ["def", "do", "control", "compute", "use", "return"]


def test_names_in_a_block_have_types_and_definitions():
    analysis = analyse(TEXT, "main.pq", None, None)
    found = [analysis.symbol_at(TEXT.index(near))[1] for near in ("n {", "qs[i]", "i];", "b }", "for")]
    assert [symbol.signature for symbol in found] == ["Nat", "List Qubit", "Nat", "Bit", "for p in e { ... }"]
    assert found[0].span.start == TEXT.index("n)")
    assert {"for", "compute", "n", "b"} <= {symbol.name for symbol in analysis.completions()}


def test_names_are_still_found_in_a_block_with_an_error():
    analysis = analyse(text := TEXT.replace("discard_bit b", "H b"), "main.pq", None, None)
    assert analysis.faults[0].diagnostic.title == "expected `Qubit`, but this is `Bit`"
    assert analysis.symbol_at(text.index("i];"))[1].signature == "Nat"
