"""Random hybrid programs over a few shared variables, so that hoisting meets every kind of conflict."""

from collections import Counter

_DECLARATIONS = """\
const table = [0.3, 1.1, 2.0]
qubit a, r[2]
var s = 0.4; var t = 1.3; var u[2] = 0.7
var j = 1; var k = 0
var x = false; var y = true; var m[2] = false
def mix(by, var into) { var old = into; into := old / 2 + by; return old }
def turn(by, q) { RY(by)(q) }
def read(q) { var seen = false; Meas(q, seen); return seen }
invoke { turn(0.9, a); s := mix(0.1, t) - 0.9; x := read(r[1]) }
invoke { RY(0.1)(a); RY(2.1)(r[0]); CNOT(a, r[1]) }
"""
_ENDING = """
var last = false
invoke { CNOT(a, r[1]); RX(0.8)(r[0]); CNOT(r[0], r[1]); Meas(r[1], last) }
output s, t, u, j, k, x, y, m, last
"""
_PLACES = {"real": ["s", "t", "u[]"], "int": ["j", "k"], "bool": ["x", "y", "m[]"]}
_HOLES = {"R": "real", "I": "int", "B": "bool"}
_FORMS = {
    "real": ["R + R", "R - 0.5", "-R * 1.5", "R / 2 + I", "real(B) + R", "cos(R)", "table[I % 3]", "abs(R) % 2"],
    "int": ["I + 1", "I - I", "(I * 2) % 3", "int(B) + I", "floor(R) % 4", "abs(I)", "2 ^ (I % 3)"],
    "bool": ["not B", "B && B", "B || B", "B != B", "R > 1", "I == 1", "I <= I"],
}
_FAULTY = {"real": ["R / I", "1 / real(B)", "1 / 0"], "int": ["I % I"], "bool": ["1 / I > 0", "B && 1 % 0 == 0"]}


class Generator:
    """It steers angles away from what it has seen measured, but only roughly: the mode checker has the last word.

    With `faults`, divisions and indices may fail. `features` counts the conflicts that were written.
    """

    def __init__(self, rng, faults=False):
        self.rng, self.faults = rng, faults
        # Fewer names make more conflicts.
        self.places = {type_: rng.sample(places, rng.randint(1, 2)) for type_, places in _PLACES.items()}
        self.features = Counter()
        self.locals = []
        self.counters = []
        self.unrolled = []
        self.names = 0
        self.loops = 0
        """The classical loops around here."""
        self.latest = "y"

    def program(self):
        rng = self.rng
        text = self.kernel()
        if rng.random() < 0.5:
            wrapper = rng.choice(["for pass = 1 to 2", "if x || j > 1", "if not m[0]", "if true"])
            jump = f"if y {{ {rng.choice(['break', 'continue'])} }}; k := k + 1" * wrapper.startswith("for")
            text += f"\n{wrapper} {{\n{self.kernel()}\n{jump}}}"
        return "import codes\n" * ("repetition_round" in text) + _DECLARATIONS + text + _ENDING

    def kernel(self):
        self.measured, self.in_angles, self.read_since = set(), set(), {}
        return "invoke " + self.block(self.rng.randint(3, 9), depth=2, quantum=True)

    def block(self, length, depth, quantum, tainted=False):
        known = len(self.locals)
        statements = [self.statement(depth, quantum, tainted) for _ in range(length)]
        del self.locals[known:]
        return "{\n" + "\n".join(statements) + "\n}"

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def statement(self, depth, quantum, tainted):
        kinds = ["assign"] * 5 + ["declare"] + ["if", "for", "while"] * (depth > 0)
        kinds += ["call"] + ["jump"] * 4 * bool(self.loops) + ["draw"] * (not self.loops)
        if quantum:
            kinds += ["whole"] + ["static_jump"] * 2 * bool(self.unrolled)
            kinds += (
                ["rotate"] * 4 + ["measure"] * 2 + ["gate", "remeasure"] + ["unroll", "choose", "mixed"] * (depth > 0)
            )
        kind = self.rng.choice(kinds + ["divide"] * 3 * bool(self.faults and self.measured))
        self.reading = set()
        if kind in ("assign", "declare", "divide", "call", "jump", "draw"):
            return getattr(self, kind)(tainted)
        if kind in ("rotate", "measure", "remeasure", "gate", "whole", "static_jump"):
            return getattr(self, kind)()
        return getattr(self, f"write_{kind}")(depth - 1, tainted)

    def assign(self, tainted):
        type_ = self.rng.choice(["real", "real", "int", "bool"])
        clean = self.rng.random() < 0.6
        value, place = self.expression(type_, 2, clean), self.place(type_, clean)
        name = place.partition("[")[0]
        if tainted or (self.reading - {name}) & self.measured or (name in self.measured and name in value):
            self.measured.add(name)
        elif name == place:
            self.measured.discard(name)
        self.features["loop that assigns"] += bool(self.counters or self.unrolled)
        self.read_since.update({angle: "assigned" for angle in self.in_angles if angle == name})
        return f"{place} := {value}"

    def call(self, tainted):
        by, place = self.expression("real", 0, clean=True), self.place("real", clean=True)
        self.features["procedure"] += 1
        self.measured.update([place.partition("[")[0]] * tainted)
        return f"var {self.fresh('w')} = {self.expression('bool', 0, clean=True)} || mix({by}, {place}) > 1"

    def jump(self, tainted):
        self.features["jump"] += 1
        condition = self.expression("bool", 1, self.rng.random() < 0.6)
        return f"if {condition} {{ {self.rng.choice(['break', 'continue'])} }}"

    def static_jump(self):
        self.features["jump while unrolling"] += 1
        return (
            f"H(a); if {self.unrolled[-1]} == {self.rng.randint(0, 1)} {{ {self.rng.choice(['break', 'continue'])} }}"
        )

    def draw(self, tainted):
        self.features["random"] += 1
        place = self.place("real", clean=True)
        self.measured.update([place.partition("[")[0]] * tainted)
        return f"{place} := {place} + random()"

    def whole(self):
        self.features["several results at once"] += 1
        self.measured.add("m")
        return self.rng.choice(["Meas(r, m)", "repetition_round(3)(a, r, m)", "m[0] := read(a) != read(r[0])"])

    def divide(self, tainted):
        """A fault that a measurement decides, which must still come before any later fault that is hoisted."""
        return f"var {self.fresh('w')} = 1 / int({self.rng.choice(['', 'not '])}{self.latest})"

    def declare(self, tainted):
        type_, name = self.rng.choice(["real", "bool"]), self.fresh("v")
        value, array = self.expression(type_, 1, self.rng.random() < 0.6), self.rng.random() < 0.3
        if tainted or self.reading & self.measured:
            self.measured.add(name)
        self.locals.append((type_, name + "[]" * array))
        return f"var {name}{'[2]' * array} = {value}"

    def rotate(self):
        angle = self.expression("real", self.rng.randint(0, 1), clean=self.rng.random() < 0.95)
        self.features["reassigned parameter"] += any(self.read_since.get(name) == "assigned" for name in self.reading)
        self.in_angles |= self.reading
        if self.rng.random() < 0.15:
            return f"turn({angle}, {self.qubit()})"
        if self.rng.random() < 0.2:
            return f"CP({angle})(a, {self.qubit(['r[0]', 'r[1]'])})"
        return f"{self.rng.choice(['RX', 'RY', 'RY', 'RZ', 'P'])}({angle})({self.qubit()})"

    def measure(self):
        place = self.place("bool", clean=False)
        self.features["measured twice with a read between"] += self.read_since.get(place) == "read"
        self.read_since[place] = "measured"
        self.measured.add(place.partition("[")[0])
        if place in ("x", "y", "m[0]", "m[1]"):
            self.latest = place
        return f"Meas({self.qubit()}, {place})"

    def remeasure(self):
        first, target = self.measure(), self.latest
        self.read_since[target] = "read"
        self.measured.add(counter := self.rng.choice(self.places["int"]))
        self.features["measured twice with a read between"] += first.endswith(f" {target})")
        return f"{first}; {counter} := {counter} + int({target}); H(a); Meas(a, {target})"

    def gate(self):
        name = self.rng.choice(["H", "SX", "T", "Prep", "CNOT"])
        return f"CNOT(a, {self.qubit(['r[0]', 'r[1]'])})" if name == "CNOT" else f"{name}({self.qubit()})"

    def qubit(self, choices=("a", "r[0]", "r[1]")):
        return self.rng.choice([*choices, *(f"r[{counter}]" for counter in self.unrolled)])

    def write_if(self, depth, tainted):
        condition = self.expression("bool", 1, self.rng.random() < 0.5)
        tainted = tainted or bool(self.reading & self.measured)
        blocks = [self.block(self.rng.randint(1, 3), depth, False, tainted) for _ in range(self.rng.randint(1, 2))]
        return f"if {condition} " + " else ".join(blocks)

    def write_for(self, depth, tainted):
        counter, last = self.fresh("i"), self.expression("int", 1, self.rng.random() < 0.7)
        tainted = tainted or bool(self.reading & self.measured)
        self.counters.append(counter)
        body = self.loop_body(depth, tainted)
        return f"for {self.counters.pop()} = 1 to ({last}) % 3 {body}"

    def loop_body(self, depth, tainted):
        self.loops += 1
        body = self.block(self.rng.randint(1, 3), depth, False, tainted)
        self.loops -= 1
        return body

    def write_while(self, depth, tainted):
        fuel, condition = self.fresh("fuel"), self.expression("bool", 1, self.rng.random() < 0.7)
        body = self.loop_body(depth, tainted or bool(self.reading & self.measured))
        return f"var {fuel} = 2\nwhile {fuel} > 0 && ({condition}) {{ {fuel} := {fuel} - 1{body[1:]}"

    def write_mixed(self, depth, tainted):
        """Run-time control that reads a measurement, and so stays after the block, but also computes an angle."""
        measurement, angle = self.measure(), self.place("real", clean=True)
        self.reading = set()
        head, _, rest = self.rng.choice([self.write_if, self.write_for, self.write_while])(depth, False).partition("{")
        late = f"var {self.fresh('w')} = {self.latest}; {angle} := {angle} + {self.expression('real', 1, clean=True)};"
        return f"{measurement}\n{head}{{ {late} {rest}\nRY({angle})({self.qubit()})"

    def write_unroll(self, depth, tainted):
        self.unrolled.append(self.fresh("n"))
        body = self.block(self.rng.randint(1, 4), depth, True)
        return f"for {self.unrolled.pop()} = 0 to 1 {body}"

    def write_choose(self, depth, tainted):
        left = self.rng.choice([*self.unrolled, "0", "1"])
        return f"if {left} == 0 {self.block(2, depth, True)} else {self.block(1, depth, True)}"

    def place(self, type_, clean):
        place = self.rng.choice(self.places[type_] + [name for kind, name in self.locals if kind == type_])
        return place.replace("[]", f"[{self.index(clean)}]")

    def index(self, clean):
        if self.rng.random() < 0.7:
            return self.rng.choice(["0", "1", *self.unrolled])
        return f"{self.expression('int', 0, clean)} % {3 if self.faults and self.rng.random() < 0.5 else 2}"

    def leaf(self, type_, clean):
        if type_ == "int" and (counters := self.counters + self.unrolled) and self.rng.random() < 0.4:
            return self.rng.choice(counters)
        for _ in range(3):
            place = self.place(type_, True) if type_ != "int" else self.rng.choice(self.places["int"])
            if not clean or place.partition("[")[0] not in self.measured:
                self.reading.add(place.partition("[")[0])
                if self.read_since.get(place) == "measured":
                    self.read_since[place] = "read"
                return place
        return {"real": "0.6", "int": "2", "bool": "true"}[type_]

    def expression(self, type_, depth, clean):
        if depth == 0 or self.rng.random() < 0.25:
            return self.leaf(type_, clean)
        form = self.rng.choice(_FAULTY[type_] if self.faults and self.rng.random() < 0.1 else _FORMS[type_])
        return "".join(f"({self.expression(_HOLES[c], depth - 1, clean)})" if c in _HOLES else c for c in form)
