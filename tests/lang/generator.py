"""Random well-typed programs, built from the typing rules: each term uses every linear variable it is given once."""

import itertools
import re

QUBIT, BIT, UNIT, NAT, BOOL = ("Qubit",), ("Bit",), ("Unit",), ("Nat",), ("Bool",)

PREAMBLE = """
data Tree a = Leaf a | Node (Tree a) (Tree a)
def twice (f : !(a -o a)) x = f (f x)
def after f g x = f (g x)
def flip f x y = f y x
def fell (end : !(a -o Unit)) tree = case tree of { Leaf x -> end x | Node l r -> fell end l; fell end r }
def graft (f : !(a -o b)) tree = case tree of { Leaf x -> Leaf (f x) | Node l r -> Node (graft f l) (graft f r) }
"""
_OCCURRENCE = re.compile(r"«(\w+)»")


def show(type_):
    match type_:
        case (name,):
            return name
        case ("Circ", taken, given):
            return f"Circ({show(taken)}, {show(given)})"
        case ("!" | "List" | "Tree" as head, inner):
            return f"({head} {show(inner)})"
        case (operator, left, right):
            return f"({show(left)} {operator} {show(right)})"


def is_linear(type_):
    head, *parts = type_
    return head in ("Qubit", "Bit", "-o") or (head not in ("!", "Circ") and any(map(is_linear, parts)))


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.numbers = itertools.count()
        self.types = {}

    def program(self):
        """The text with each use of a linear variable marked «so», and the stated type of `main`."""
        taken, given = self.wires(2), self.wires(2)
        stated = self.rng.choice([("Circ", taken, given)] * 3 + [self.type(2)])
        return f"{PREAMBLE}def main : {show(stated)} = {self.term(stated, [], [], 5)}\n", stated

    def wires(self, depth):
        if depth and self.rng.random() < 0.5:
            return ("*", self.wires(depth - 1), self.wires(depth - 1))
        return self.rng.choice([QUBIT, QUBIT, QUBIT, BIT, UNIT])

    def type(self, depth):
        head = self.rng.choice(["*", "+", "-o", "-o", "!", "List", "Tree", "Circ", "", "", ""]) if depth else ""
        if head in ("*", "+", "-o"):
            return (head, self.type(depth - 1), self.type(depth - 1))
        if head == "Circ":
            return (head, self.wires(1), self.wires(1))
        return (head, self.type(depth - 1)) if head else self.rng.choice([QUBIT, QUBIT, QUBIT, BIT, UNIT, NAT, BOOL])

    def bind(self, type_, linear, shared):
        """A new variable, and the two contexts with it."""
        name = f"x{next(self.numbers)}"
        self.types[name] = type_
        return (name, [*linear, name], shared) if is_linear(type_) else (name, linear, [*shared, name])

    def split(self, linear):
        chosen = [name for name in linear if self.rng.random() < 0.5]
        return chosen, [name for name in linear if name not in chosen]

    def use(self, name):
        return f"«{name}»" if is_linear(self.types[name]) else name

    def term(self, type_, linear, shared, depth):
        rng = self.rng
        if depth <= 0:
            kept = next((name for name in linear if self.types[name] == type_), None)
            spare = [name for name in shared if self.types[name] == type_ and not is_linear(type_)]
            result = self.use(kept) if kept else rng.choice(spare) if spare else self.introduce(type_, [], shared, 0)
            return (
                "(" + "".join(f"{self.end(self.use(n), self.types[n])}; " for n in linear if n != kept) + result + ")"
            )
        roll = rng.random()
        if roll < 0.45 and (linear or shared):
            name = rng.choice(linear if linear and (rng.random() < 0.8 or not shared) else shared)
            return self.eliminate(name, type_, [other for other in linear if other != name], shared, depth)
        if roll < 0.6:
            first, rest = self.split(linear)
            bound = self.type(2)
            return self.let(self.term(bound, first, shared, depth - 1), bound, type_, rest, shared, depth)
        if roll < 0.67:
            first, rest = self.split(linear)
            branches = [self.term(type_, rest, shared, depth - 1) for _ in range(2)]
            return f"(if {self.term(BOOL, first, shared, depth - 2)} then {branches[0]} else {branches[1]})"
        return self.introduce(type_, linear, shared, depth)

    def let(self, text, bound, type_, linear, shared, depth):
        name, linear, shared = self.bind(bound, linear, shared)
        body = self.term(type_, linear, shared, depth - 1)
        binder = f"({name} : {show(bound)})"
        return self.rng.choice([f"(let {binder} = {text} in {body})", f"({text} |> (\\{binder} -> {body}))"])

    def eliminate(self, name, type_, linear, shared, depth):
        rng, used = self.rng, self.use(name)
        first, rest = self.split(linear)
        match self.types[name]:
            case ("*", left, right):
                a, linear, shared = self.bind(left, linear, shared)
                b, linear, shared = self.bind(right, linear, shared)
                return f"(let ({a}, {b}) = {used} in {self.term(type_, linear, shared, depth - 1)})"
            case ("+", *sides):
                arms = []
                for keyword, side in zip(["left", "right"], sides, strict=True):
                    bound, *contexts = self.bind(side, linear, shared)
                    arms.append(f"{keyword} {bound} -> {self.term(type_, *contexts, depth - 1)}")
                return f"(case {used} of {{ {' | '.join(arms)} }})"
            case ("List", item) if rng.random() < 0.5:
                head, *contexts = self.bind(item, linear, shared)
                tail, *contexts = self.bind(("List", item), *contexts)
                empty, more = self.term(type_, linear, shared, depth - 1), self.term(type_, *contexts, depth - 1)
                return f"(case {used} of {{ [] -> {empty} | {head} :: {tail} -> {more} }})"
            case ("List" | "Tree" as head, item):
                new = self.type(1)
                function = self.term(("!", ("-o", item, new)), [], shared, depth - 1)
                text = f"({'map' if head == 'List' else 'graft'} {function} {used})"
                return self.let(text, (head, new), type_, linear, shared, depth)
            case ("-o" | "Circ" as head, taken, given):
                argument = self.term(taken, first, shared, depth - 1)
                forms = ["({} {})", "(after id {} {})"] if head == "-o" else ["(apply ({}, {}))", "(unbox {} {})"]
                return self.let(rng.choice(forms).format(used, argument), given, type_, rest, shared, depth)
            case ("!", inner):
                return self.let(f"(force {used})", inner, type_, linear, shared, depth)
            case ("Qubit",):
                other = self.term(QUBIT, first, shared, depth - 2)
                gate = rng.choice(["CNOT", "CP 0.25", "unbox (control (box (\\q -> gphase 0.5; T q)))"])
                return self.let(f"({gate} ({used}, {other}))", ("*", QUBIT, QUBIT), type_, rest, shared, depth)
        return self.let(used, self.types[name], type_, linear, shared, depth)

    def introduce(self, type_, linear, shared, depth):
        rng = self.rng
        first, rest = self.split(linear)

        def part(inner, given):
            return self.term(inner, given, shared, depth - 1)

        match type_:
            case ("*", left, right):
                return f"({part(left, first)}, {part(right, rest)})"
            case ("+", left, right):
                keyword, side = rng.choice([("left", left), ("right", right)])
                return f"({keyword} {part(side, linear)} : {show(type_)})"
            case ("-o", taken, given):
                name, *contexts = self.bind(taken, linear, shared)
                return f"(\\({name} : {show(taken)}) -> {self.term(given, *contexts, depth - 1)})"
            case ("List", item):
                if depth <= 0 and not linear and rng.random() < 0.3:
                    return f"([] : {show(type_)})"
                return rng.choice(["[{}, {}]", "({} :: [{}])"]).format(part(item, first), part(item, rest))
            case ("Tree", item):
                return f"(Node (Leaf {part(item, first)}) (Leaf {part(item, rest)}))"
            case ("Qubit",) if depth > 0:
                gate = rng.choice(["H", "T", "reset", "twice S", f"RZ (real {part(NAT, [])})", "flip RX"])
                return f"({gate} {part(QUBIT, linear)}{' 0.5' * gate.startswith('flip')})"
            case ("Bit",) if depth > 0:
                return rng.choice(
                    [f"(meas {part(QUBIT, linear)})", f"(bit_xor ({part(BIT, first)}, {part(BIT, rest)}))"]
                )
            case ("Nat",) if depth > 0:
                return f"({part(NAT, first)} {rng.choice('+-*')} {part(NAT, rest)})"
            case ("Bool",) if depth > 0:
                return f"({part(NAT, first)} < {part(NAT, rest)} {rng.choice(['&&', '||'])} {part(BOOL, [])})"
        if linear:
            return f"({self.term(UNIT, linear, shared, 0)}; {self.introduce(type_, [], shared, depth)})"
        match type_:
            case ("!", inner):
                return f"(lift {part(inner, [])})"
            case ("Circ", taken, given):
                boxed = f"(box {self.introduce(('-o', taken, given), [], shared, depth)})"
                return rng.choice([boxed, f"(compose {boxed} (repeat 2 (box[{show(given)}] id)))"])
        closed = {
            QUBIT: ["init0 ()", "init1 ()"],
            BIT: ["bit true"],
            UNIT: ["", "gphase 0.25"],
            BOOL: ["true", "false"],
        }
        return f"({rng.choice(closed.get(type_, [f'{rng.randint(0, 3)} : Nat']))})"

    def end(self, text, type_):
        """A `Unit` that uses up a value."""
        a, b = f"e{next(self.numbers)}", f"e{next(self.numbers)}"
        match type_:
            case _ if not is_linear(type_):
                return f"(let _ = {text} in ())"
            case ("Qubit",) | ("Bit",):
                return f"(discard{'_bit' * (type_ == BIT)} {text})"
            case ("*", left, right):
                return f"(let ({a}, {b}) = {text} in {self.end(a, left)}; {self.end(b, right)})"
            case ("+", left, right):
                return f"(case {text} of {{ left {a} -> {self.end(a, left)} | right {b} -> {self.end(b, right)} }})"
            case ("-o", taken, given):
                return self.end(f"({text} {self.introduce(taken, [], [], 0)})", given)
            case ("List", item):
                return f"(foldl (\\() {a} -> {self.end(a, item)}) () {text})"
            case ("Tree", item):
                return f"(fell (\\{a} -> {self.end(a, item)}) {text})"

    def mutants(self, marked):
        """For one use of a linear variable: the program that uses it twice, and the one that does not use it.

        Each comes with whether the variable is a function, which is a parameter if it captures no state.
        """
        if occurrences := list(_OCCURRENCE.finditer(marked)):
            found = self.rng.choice(occurrences)
            name, type_ = found[1], self.types[found[1]]
            for replacement in (f"({self.end(name, type_)}; {name})", self.introduce(type_, [], [], 0)):
                yield unmarked(marked[: found.start()] + replacement + marked[found.end() :]), type_[0] == "-o"


def unmarked(text):
    return _OCCURRENCE.sub(r"\1", text)
