"""Random functions on `Bool`, `Nat`, pairs, lists, a data type and functions, as text."""

import random
import re
from itertools import count

PREAMBLE = """
import oracles
data Tree = Leaf | Flag Bool | Node Nat Tree
def weigh t = case t of { Leaf -> 0 | Flag true -> 1 | Flag false -> 2 | Node n rest -> n + 2 * weigh rest }
def ones bits total = case bits of { [] -> total | b :: rest -> if b then ones rest (total + 1) else ones rest total }
def gcd fuel a b = if fuel == 0 || b == 0 then a else gcd (fuel - 1) b (a % b)
def taken = pair (nat 3) (pair (nat 2) (list 2 bool))
def decode n = (n / 16, n / 4 % 4, to_bits 2 n)
"""
INPUT_BITS = 7
HOLE, NAME = re.compile(r"<([A-Z][^<>]*)>"), re.compile(r"\b[xyd]\b")

# In a template, <T> is an expression of type T, and <T x:U> one that may also use a new variable x of type U.
RULES = {
    "N": [
        *[f"<N> {operator} <N>" for operator in "++--**"],
        "<N> / (<N> + 1)", "<N> % (<N> + 1)", "<N> % 5", "<N> / 3", "<N> / 4", "<N> % 8", "(<N> % 7) ^ 3", "<N> ^ 0",
        "let d = <N> in if d == 0 then 9 else <N> / d",
        "min <N> <N>", "max <N> <N>", "fst <P>", "sum <M>", "nth (<N> % 3) <M>", "weigh <T>", "ones <L> 0", "<F> <N>",
        "gcd 3 (<N> % 16) (<N> % 8)", "foldl (\\x y -> <N x:N y:N> % 32) <N> <M>",
        "case <N> of { 0 -> <N> | 2 -> <N> | x -> <N x:N> }",
        "case <T> of { Node 1 _ -> <N> | Node x y -> <N x:N y:T> | _ -> <N> }",
        "do { let x = <N>; for y in <M> { if <B x:N y:N> { (\\d -> (d + y) % 32) x } else { min <N> x } }; return x }",
        "do { let x = <M>; return x[<N> % 3] + sum x[1:] }",
        "case (<B>, <N>) of { (true, 1) -> <N> | (false, x) -> <N x:N> | _ -> <N> }",
    ],
    "B": [
        *[f"<N> {operator} <N>" for operator in ("<", "<=", ">", ">=", "==", "!=")],
        *[f"<{kind}> == <{kind}>" for kind in "BPLMT"],
        "<B> && <B>", "<B> || <B>", "not <B>", "xor <B> <B>", "snd <P>", "nth (<N> % 2) <L>",
        "all (\\x -> <B x:N>) <M>", "any (\\x -> <B x:B>) <L>",
        '(if <B> then "a" else "b") == (if <B> then "a" else "c")',
        "case <L> of { [true, x] -> <B x:B> | _ -> <B> }",
    ],
    "P": ["(<N>, <B>)", "swap (<B>, <N>)"],
    "L": ["[<B>, <B>]", "to_bits 2 <N>", "reverse <L>", "map not <L>", "map (xor <B>) <L>",
          "do { let x = <L>; not x[<N> % 2]; if <B> { swap (x[0], x[1]) }; return x }"],
    "M": ["[<N>, <N>, <N>]", "map (\\x -> <N x:N>) <M>", "<N> :: map (\\b -> if b then 3 else 1) <L>",
          "do { let x = <M>; let y = <N> % 3; swap (x[y], x[(y + 1) % 3]); reverse x[0:2]; return x }"],
    "T": ["Leaf", "Flag <B>", "Node <N> <T>"],
    "F": ["\\x -> <N x:N>", "min <N>"],
}  # fmt: skip
FAILING = {"M": ["do { let x = <M>; swap (x[<N>], x[<N> % 3]); return x }"]}
FAILING |= {"N": ["<N> / <N>", "<N> % <N>", "nth <N> <M>", 'if <B> && <B> && <B> then fail "no" else <N>']}
LEAVES = {"N": ["0", "1", "2", "5", "12"], "B": ["true", "false"], "P": ["(1, true)"], "L": ["[true, false]"]}
LEAVES |= {"M": ["[1, 0, 4]"], "T": ["Leaf"], "F": ["id"]}


class Functions:
    def __init__(self, seed, failing=False):
        self.rng, self.failing, self.numbers = random.Random(seed), failing, count()

    def function(self, kind, depth=3):
        """From the values of the code `taken`."""
        scope = [("a", "N"), ("b", "N"), ("l", "L"), ("(nth 0 l)", "B"), ("(nth 1 l)", "B"), ("[a, b, 6]", "M")]
        return f"\\(a : Nat, b : Nat, l : List Bool) -> {self.expression(kind, scope, depth)}"

    def expression(self, kind, scope, depth):
        rng = self.rng
        if depth == 0:
            names = [name for name, known in scope if known == kind]
            return rng.choice(names if names and rng.random() < 0.8 else LEAVES[kind])
        other = rng.choice("NBPLT")
        general = [f"if <B> then <{kind}> else <{kind}>", f"let x = <{other}> in <{kind} x:{other}>"]
        rules = general if rng.random() < 0.25 else RULES[kind] + 2 * self.failing * FAILING.get(kind, [])
        fresh = {name: f"v{next(self.numbers)}" for name in "xyd"}
        pieces = HOLE.split(NAME.sub(lambda found: fresh[found[0]], rng.choice(rules)))
        for index in range(1, len(pieces), 2):
            wanted, *bound = pieces[index].split()
            inner = scope + 3 * [tuple(one.split(":")) for one in bound]
            pieces[index] = self.expression(wanted, inner, rng.choice([depth - 1, depth - 1, 0]))
        return f"({''.join(pieces)})"
