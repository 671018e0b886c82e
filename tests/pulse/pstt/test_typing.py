import random
from math import pi
from pathlib import Path

import pytest

import protoq
from protoq.diagnostics import Source
from protoq.pulse.pstt.parser import parse
from protoq.pulse.pstt.printer import show_declaration, show_term
from protoq.pulse.pstt.syntax import Apply, Let
from tests.pulse.terms import Derived, declare, derive, program, show, substitute

TYPES = [("*", "q0", "q1"), ("*", ("box", 15, "q2"), ("*", "q1", "q0")), ("box", -5, ("*", "1", "q0")), "1"]


@pytest.mark.parametrize(
    ("declared", "inferred"),
    [
        ("(a : q0) : q0 = a", "(a :^0 q0) : q0"),
        ("() : 1 = *", "() : 1"),
        ("(a : q0) : q0 = meas[q0](RZ(-pi/2)[q0](X[q0](a)))", "(a :^-520 q0) : q0"),
        ("(a : q0, b : q1) : q1 * q0 = CZ[q1, q0](b, SX[q0](a))", "(a :^-60 q0, b :^-40 q1) : q1 * q0"),
        ("(a : q0) : [50] q0 = box 50 X[q0](a)", "(a :^30 q0) : [50] q0"),
        ("(a : [50] q0) : q0 = let box 50 x = a in X[q0](x)", "(a :^-70 [50] q0) : q0"),
        ("(p : q0 ⊗ q1) : q1 * q0 = let (x, y) = p in (X[q1](y), X[q0](x))", "(p :^-20 q0 * q1) : q1 * q0"),
        ("(u :^-9 1, a : q0) : q0 = let * = u in a", "(u :^-9 1, a :^0 q0) : q0"),
        ("(x :^0 1) : [8] 1 = let * = x in box 8 *", "(x :^0 1) : [8] 1"),
        ("(u : 1, a : q0) : q0 = let (v, b) = (u, a) in let * = v in X[q0](b)", "(u :^-20 1, a :^-20 q0) : q0"),
        (
            "(a : [3] [-4] q0) : [-1] q0 = let box 3 y = a in let box -4 z = y in box -1 z",
            "(a :^0 [3] [-4] q0) : [-1] q0",
        ),
        ("(t : q0 * q1 * q2) : q2 * q0 * q1 = let (a, b, c) = t in (c, a, b)", "(t :^0 q0 * q1 * q2) : q2 * q0 * q1"),
        ("(a : q0, b : q1) : q1 * q0 = (let box 0 a = box 0 b in a, a)", "(a :^0 q0, b :^0 q1) : q1 * q0"),
        ("(input :^−20\u00a0q0) : q0 = X[q0](input)", "(input :^-20 q0) : q0"),
    ],
)
def test_grades_are_inferred(declared, inferred):
    assert program(f"schedule s {declared}").check().judgements == (f"s {inferred}",)


@pytest.mark.parametrize("seed", range(60))
def test_what_the_rules_derive_is_accepted_and_no_other_grade_is(seed):
    rng = random.Random(seed)
    derived = derive(rng, rng.choice(TYPES))
    program(declare("s", derived))
    for name, (grade, type_) in derived.context.items():
        if "q" in show(type_):
            for change, fault in ((-1, "a gap of 1 ns"), (3, "an overlap of 3 ns")):
                wrong = Derived(derived.context | {name: (grade + change, type_)}, derived.term, derived.type)
                with pytest.raises(protoq.ProtoqError, match=fault):
                    program(declare("s", wrong))
            assert f"{name} :^{grade} " in program(declare("s", derived, graded=False)).type("s")


@pytest.mark.parametrize("seed", range(60))
def test_substitution_preserves_typing(seed):
    rng = random.Random(seed)
    outer = derive(rng, rng.choice(TYPES[:3]))
    name = rng.choice(list(outer.context))
    substituted = substitute(outer, name, derive(rng, outer.context[name][1]))
    signature = program(declare("s", substituted)).type("s")
    assert all(f"{x} :^{grade} " in signature for x, (grade, _) in substituted.context.items())


@pytest.mark.parametrize("seed", range(30))
def test_a_printed_term_parses_back(seed):
    rng = random.Random(seed)
    text = declare("s", derive(rng, rng.choice(TYPES)))
    printed = show_declaration(*parse(Source.of(text)))
    assert show_declaration(*parse(Source.of(printed))) == printed
    assert program(f"{text}{printed.replace('schedule s', 'schedule t')}equal s t").check().ok


def test_eighths_of_a_turn_print_as_fractions_and_parse_back_exactly():
    for turns, name in {1: "pi/4", 2: "pi/2", 3: "3*pi/4", 4: "pi"}.items():
        for sign, angle in (("", turns * pi / 4), ("-", -turns * pi / 4)):
            for written in (f"RZ({angle})[q0](x0)", f"RZ({sign}{name})[q0](x0)", f"RZ( {sign}{name} )[q0](x0)"):
                schedule = program(f"schedule s (x0 : q0) : q0 = {written}").schedule()
                assert schedule.timelines["q0"][0].angle == angle
                assert f"RZ({sign}{name})[q0](x0)" in schedule.to_pstt()


@pytest.mark.parametrize("depth", range(7))
def test_phrases_read_as_one_token_keep_the_place_of_each_part(depth):
    heads = ["SX[q0](", "delay(120)[q0](", "RZ(-pi/2)[q0](", "X[q0](", "RZ(0.25)[q0](", "reset[q0]("][:depth]
    written = f"let (x0, x11) = CZ[q0, q1]({''.join(heads)}x0{')' * depth}, X[q1](x11)) in CZ[q0, q1](x0, x11)"
    text = f"schedule s (x0 : q0, x11 : q1) : q0 * q1 = {written}"
    pending = [parse(Source.of(text))[0].term]
    assert show_term(pending[0]) == written
    for term in pending:
        assert text[term.span.start : term.span.end] == show_term(term)
        pending += term.arguments if isinstance(term, Apply) else ()
        pending += (*term.binders, term.bound, term.body) if isinstance(term, Let) else ()


def test_long_lines_are_folded():
    circuit = protoq.loads("import qft").circuit("qft 12")
    schedule = circuit.schedule("grid:3x4", decouple=True)
    printed = schedule.to_pstt()
    assert max(map(len, printed.splitlines())) <= 100
    assert protoq.loads(printed, "pstt").schedule().timelines == schedule.timelines


@pytest.mark.parametrize("text", ["schedules (a : q0) : q0 = a", "schedule s (a : 1) : 1 = a equals s"])
def test_a_keyword_is_a_whole_word(text):
    with pytest.raises(protoq.ProtoqError, match="unexpected"):
        program(text)


def test_deep_terms_and_types_need_no_deep_stack():
    depth = 3000
    boxes = f"schedule s (a : q0) : {'[1] ' * depth} q0 = {'box 1 ' * depth} a"
    nested = f"schedule t (a : q0) : q0 = {'let box 0 a = box 0 ' * depth} a {' in X[q0](a)' * depth}"
    loaded = program(f"{boxes}\n{nested}\nequal s s equal t t")
    assert loaded.check().ok
    assert loaded.type("s").startswith(f"(a :^{depth} q0)")
    assert protoq.loads(loaded.schedule("t").to_pstt(), "pstt").schedule().duration_ns == 20 * depth


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("refused").glob("*.pstt")), ids=lambda path: path.stem)
def test_refused(path, refused):
    refused(path)
