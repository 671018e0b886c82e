"""Each program marks its independent errors with `-- !`. Exactly those lines are reported, by editors too."""

import pytest

import protoq
from protoq.cli.editor.analysis import analyse
from protoq.cli.repl.session import Session

PROGRAMS = {
    "kinds": "def a q = (q, H q) -- !\n"
    "def b q = Hh q -- !\ndef c = 1 + true -- !\ndef d = (1, -- !\ndef e = 1 $ 2 -- !",
    "in the order of the text": "def a = (b, 1 + true) -- !\ndef b = 1 + () -- !",
    "users of a faulty definition": """def f q = Hh q -- !
def c = box f
def g = let h = f in (h 1, h 2)
def k = f () + 1
def r q = RZ k q
def twice g = let _ = f g in g 1
def use = force (twice (lift (\\n -> n)))
check c : X -> Z
check c ~ box H
check c |= f""",
    "a user's own errors": "def f = 1 + true -- !\ndef g q = (f, H q, H q) -- !\ndef h = (f, 1 + ()) -- !",
    "through a sound user": "def f = nope -- !\ndef g q = (H q, f)\ndef h = g 3 -- !",
    "a misspelt variable is not also unused": "def f (qubit : Qubit) = H qbit -- !",
    "several names in one definition": "def f q =\n  let q = Hh q in -- !\n  let q = Hh q in\n  Xx q -- !",
    "a signature is trusted": "def f (q : Qubit) : Qubit = Hh q -- !\ndef g = f 3 -- !",
    "unless it is in doubt": "def f (q : Qubit) : Bit = H q -- !\ndef g q = H (f q)",
    "blocks": """def drop q = discrd q -- !
def items = 1 + true -- !
def f (q : Qubit) = do { drop q }
def g q = do { let xs = items; for x in xs { RZ (nth 0 xs) q } return q }""",
    "recursion": "def a n = b n + () -- !\ndef b n = if n then a 1 else true + 1 -- !\ndef c = (a 1, b true)",
    "a spoilt group": "def a n = (b 1, n + 1)\ndef b n = let _ = a true in 1 + () -- !\ndef c = a 2",
    "types": """data T = A Nope | B -- !
type U = T * T
data V = V U
gate G : T -o T { inverse = Gi }
def f (x : U) = case x of { (B, _) -> V x | _ -> G (Gi (A 1)) }
def c = box[T] G
type W = W -- !
gate K : Nat -- !
def g = 1 + true -- !""",
    "repeated names": "def f = 1\ndef f = true -- !\ndef g = (f + 1, not f)\nwire W\nwire W -- !\ndef h = 1 + () -- !",
    "broken heads": """data T = A | | B -- !
def f x = (x -- !
def g (t : T) = case t of { A -> f 1 | B -> f true }
stabilizer s = Z ; -- !
check box H : s -> X""",
    "a broken definition hides the prelude's": "def swap = ) -- !\ndef g = swap + 1",
    "a missing keyword": "def a = 1\nb q = H q -- !\ndef c = b\ndeff d = 1 -- !\ndef e = d\ndef f = nope -- !",
    "a deleted keyword": "def a = 1\n b q = H q -- !\ndef c = b",
    "one slip": "def f q = q |> H |x> X -- !",
    "a keyword as a name": "def f gate q = -- !\n  gate q\ndef g = f H\ndef h = 1 + true -- !",
    "one line": "def a = ( def b = 1\ndef c = b + true -- !".replace("\n", " -- !\n", 1),
    "indented": "  def a = (1 -- !\n  def b = 2\n  check box nope ~ box H -- !",
    "an open comment": "def a = b\ndef c = 1 + true -- !\ndef d = c\n{- note -- !\ndef b = 1",
    "an open string": 'def a = "text -- !\ndef b = a\ndef c = nope -- !',
    "keywords in comments": "def a = ( -- !\n{-\ndef b = )\n-}\n-- def c = )\ndef d = 1",
    "a missing import": 'import "absent.pq" as m -- !\ndef a = m.f\ndef b = nope -- !',
    "a misspelt import": "import qtf -- !\ndef a = qft 3\ndef b = 1 + true -- !",
    "checks": "check box Hh : X -> Z -- !\ncheck box H : nope -> Z -- !\ncheck box H ~ box CNOT -- !",
    "stabilizers": "stabilizer a = nope -- !\nstabilizer b = a\ncheck box H : b -> Z\ndef f = 1 + () -- !",
}


def errors_of(load):
    with pytest.raises(protoq.ProtoqError) as caught:
        load()
    return caught.value.errors


@pytest.mark.parametrize("text", PROGRAMS.values(), ids=PROGRAMS)
def test_each_independent_error_is_reported_once(text):
    marked = [number for number, line in enumerate(text.splitlines(), 1) if line.endswith("-- !")]
    errors = errors_of(lambda: protoq.loads(text))
    assert [error.line for error in errors] == marked, "\n".join(map(str, errors))
    assert sorted(fault.diagnostic.span.line for fault in analyse(text, "a.pq", None, None).faults) == marked


def test_the_attributes_are_those_of_the_first_error():
    with pytest.raises(protoq.ProtoqError) as caught:
        protoq.loads("def a = nope\ndef b = (")
    error = caught.value
    assert (error.message, error.line, error.column) == ("unknown name `nope`", 1, 9)
    assert str(error) == "\n\n".join(map(str, error.errors))
    assert len(error.errors) == 2


def test_a_paste_gets_all_its_errors():
    errors = errors_of(lambda: list(Session("<repl>").enter("def a = (1 +\ndef b = nope\ndef c = )\ndef d = a")))
    assert [error.line for error in errors] == [1, 2, 3]


def test_a_faulty_file_that_is_imported_twice_still_gives_its_names(tmp_path):
    (tmp_path / "base.pq").write_text("def good q = H q\ndef bad = (\n")
    (tmp_path / "middle.pq").write_text('import "base.pq"\ndef more = bad\n')
    (tmp_path / "main.pq").write_text(
        'import "base.pq"\nimport "middle.pq"\ndef a = (bad, more)\ndef b = good 1\ndef c = nope\n'
    )
    errors = errors_of(lambda: protoq.load(tmp_path / "main.pq"))
    assert [(error.file[-7:], error.line) for error in errors] == [("base.pq", 2), ("main.pq", 4), ("main.pq", 5)]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("def f = CX", "`CNOT`"),
        ("def f = cirq.TOFFOLI", "`CCX`"),
        ("def f = Adjoint", "`invert`"),
        ("def f = hadamard", "`H`"),
        ("def f = qinit", "`init0 ()`"),
        ("def f (n : Int) = n", "`Nat`"),
        ("def f a b c = CCX (H a) b c", "write `CCX (H a, b, c)`"),
        ("def f a b = CP (pi / 2) a b", "write `CP (pi / 2) (a, b)`"),
        ("def f a b = do { CNOT a b; return (a, b) }", "write `CNOT (a, b)`"),
        ("def f q = RZ (pi / 2, q)", "write `RZ (pi / 2) q`"),
        ("def f qs = CNOT (qs[0], qs[1])", "only inside a `do` block"),
        ("def f (qs : Qubit^2) = H qs[0]", "only inside a `do` block"),
        ("def f (qs : Qubit^2) = H (qs[0])", "only inside a `do` block"),
        ("def f qs = qs[0:2]", "inside a `do` block"),
        ("def f (qs : Qubit^2) = length qs", "Qubit^n"),
        ("def f = let go = \\k -> go k in go", "`let` is not recursive"),
        ("def f q = do { let go k = go k; return q }", "`let` is not recursive"),
        ("def f q =\n  let a = H q\n  let b = X a in\n  b", "has no `in`\n --> <input>:2:3"),
        ("def f q =\n  let a =\n    let b = X q\n    b\n  in a", "has no `in`\n --> <input>:3:5"),
        ("def f q = (let a = H q)", "has no `in`"),
        ("def f = λq.H q", "write `->`"),
        ("def f = \\(a, b). CNOT (a, b)", "write `->`"),
        ("def f = \\q => H q", "write `->`"),
        ("def f = lambda q: H q", "`\\x -> body`"),
        ("def f q = H q.", "unexpected `.`"),
    ],
)
def test_a_habit_from_elsewhere_gets_its_advice(text, advice):
    (error,) = errors_of(lambda: protoq.loads(text))
    assert advice in str(error)


@pytest.mark.parametrize("body", ["CNOT (a, )", "Hh b", "1 + true"])
def test_a_faulty_function_may_be_applied_in_part_and_used_twice(body):
    with pytest.raises(protoq.ProtoqError) as caught:
        protoq.loads(f"def turn a b = {body}\ndef f p q = let g = turn 1 in (g p, g q)")
    assert [error.line for error in caught.value.errors] == [1]
