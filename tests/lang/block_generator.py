"""Random `do` blocks, each with the gates that Qiskit should apply for the same statements.

Qiskit's qubits stand for places, so moving a wire is a swap there, and a control reaches every gate beneath it.
"""

import re
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import library

from protoq.circuit.gates import GATES
from tests.circuit.oracle import QISKIT

HEADER = "def f (m : Bit, a : Qubit, qs : Qubit^n, grid : (Qubit^k)^2) = do {\n  let angles = [0.3, 1.1, -2.0];\n"
FOOTER = "\n  return (m, a, qs, grid)\n}\ndef main = box[Bit * Qubit * Qubit^3 * (Qubit^1)^2] f\n"
QUBITS = {"a": 1, "qs[0]": 2, "qs[1]": 3, "qs[2]": 4, "grid[0][0]": 5, "grid[1][0]": 6}
LISTS = {"qs": [2, 3, 4], "qs[:2]": [2, 3], "qs[1:]": [3, 4], "qs[n - 1:n]": [4], "grid[1]": [6], "grid[0][:k]": [5]}
WIDTH, ANCILLA = 7, 7
ANGLES = [0.3, 1.1, -2.0]
_MARK = re.compile(r"«(.*?)»")


class Gate(NamedTuple):
    gate: object
    qubits: tuple
    controls: tuple = ()


class Scope(NamedTuple):
    """`free` maps the text of each usable qubit to Qiskit's qubit, or to the loop variable that stands for one."""

    free: dict
    depth: int
    bit: bool = True
    ancilla: bool = True
    runs: bool = True

    def without(self, qubits):
        return self._replace(free={text: qubit for text, qubit in self.free.items() if qubit not in qubits})

    def lists(self):
        return [text for text, qubits in LISTS.items() if set(qubits) <= set(self.free.values())]


def inverse(gates):
    return [gate._replace(gate=gate.gate.inverse()) for gate in reversed(gates)]


def under(controls, gates):
    return [gate._replace(controls=(*controls, *gate.controls)) for gate in gates]


def renamed(gates, name, qubit):
    def rename(one):
        return qubit if one == name else one

    return [
        Gate(gate, tuple(map(rename, qubits)), tuple((rename(one), value) for one, value in controls))
        for gate, qubits, controls in gates
    ]


class Generator:
    """Between « and » stands a statement that would drop or repeat a wire there."""

    def __init__(self, rng):
        self.rng = rng

    def program(self):
        text, gates = self.statements(Scope(QUBITS, 3), 4)
        circuit = QuantumCircuit(WIDTH + 1)
        for gate, qubits, controls in gates:
            state = sum(value << position for position, (_, value) in enumerate(controls))
            guarded = gate.control(len(controls), ctrl_state=state, annotated=True) if controls else gate
            circuit.append(guarded, [*(qubit for qubit, _ in controls), *qubits])
        return f"{HEADER}  {text};{FOOTER}", circuit

    def statements(self, scope, most=2):
        simple = [self.gate, self.gate, self.move, self.phase, self.rebind, self.on_list]
        nested = [self.indexed, self.each, self.branch, self.control, self.when, self.invert, self.repeat, self.compute]
        made = []
        for _ in range(self.rng.randint(1, most)):
            form = self.rng.choice(nested if scope.depth and self.rng.random() < 0.7 else simple)
            made.append(form(scope._replace(depth=max(scope.depth - 1, 0))) or self.gate(scope))
        text = "; ".join(text for text, _ in made)
        return f"«{self.misuse(scope)}; »{text}", [gate for _, gates in made for gate in gates]

    def misuse(self, scope):
        text = self.rng.choice(list(scope.free))
        choices = ["let spare = init0 ()"]
        if scope.runs or text.isalpha():
            choices += [f"CNOT ({text}, {text})", f"control {text} {{ X {text} }}", f"reverse [{text}, {text}]"]
        choices += [f"discard {text}", f"let copy = {text}; discard copy"]
        return self.rng.choice(choices)

    def pick(self, scope, count):
        texts = self.rng.sample(list(scope.free), count)
        return texts, tuple(scope.free[text] for text in texts)

    def gate(self, scope):
        name = self.rng.choice([name for name in QISKIT if len(GATES[name].inputs) <= len(scope.free)])
        texts, qubits = self.pick(scope, len(GATES[name].inputs))
        index = self.rng.randrange(3)
        function = f"{name} angles[{index}]" if GATES[name].parameter else name
        function = self.rng.choice([function, function, f"(box ({function}))"])
        angles = ANGLES[index : index + 1] if GATES[name].parameter else []
        return f"{function} ({', '.join(texts)})", [Gate(QISKIT[name](*angles), qubits)]

    def move(self, scope):
        if len(scope.free) > 1:
            (one, other), qubits = self.pick(scope, 2)
            text = self.rng.choice([f"swap ({one}, {other})", f"reverse [{one}, {other}]"])
            return text, [Gate(library.SwapGate(), qubits)]

    def phase(self, scope):
        qubits = self.pick(scope, 1)[1]
        return "gphase 0.7", [Gate(gate, qubits) for gate in (library.PhaseGate(0.7), library.XGate()) * 2]

    def rebind(self, scope):
        if names := [text for text in scope.free if text.isalpha()]:
            name = self.rng.choice(names)
            return f"let {name} = T (H {name})", [Gate(QISKIT[gate](), (scope.free[name],)) for gate in "HT"]

    def on_list(self, scope):
        if lists := scope.lists():
            qubits = LISTS[text := self.rng.choice(lists)]
            if len(qubits) > 1 and self.rng.random() < 0.5:
                return f"reverse {text}", [Gate(library.SwapGate(), (qubits[0], qubits[-1]))]
            return f"map S {text}", [Gate(library.SGate(), (qubit,)) for qubit in qubits]

    def loop(self, scope, head, item, qubits):
        inner = scope.without(qubits)
        text, gates = self.statements(inner._replace(free={**inner.free, item: (name := object())}))
        return f"{head} {{ {text} }}", [gate for qubit in qubits for gate in renamed(gates, name, qubit)]

    def indexed(self, scope):
        if "qs[1:]" in scope.lists():
            backwards = self.rng.random() < 0.5
            head = f"for i in {'reverse ' * backwards}(range 0 (n - 1))"
            return self.loop(scope, head, "qs[i + 1]", [4, 3] if backwards else [3, 4])

    def each(self, scope):
        if lists := scope.lists():
            text, name = self.rng.choice(lists), "xyz"[scope.depth]
            return self.loop(scope, f"for {name} in {text}", name, LISTS[text])

    def branch(self, scope):
        taken = self.rng.randrange(3)
        arms = [self.statements(scope._replace(runs=scope.runs and arm == taken)) for arm in range(3)]
        return (
            f"if k == {taken + 1} {{ {arms[0][0]} }} else if k == {taken} {{ {arms[1][0]} }} else {{ {arms[2][0]} }}",
            (arms[taken][1]),
        )

    def control(self, scope):
        if len(scope.free) > 2:
            texts = self.pick(scope, self.rng.randint(1, 2))[0]
            if (lists := scope.lists()) and len(scope.free) > 3 and self.rng.random() < 0.3:
                texts = [self.rng.choice(lists)]
            values = [self.rng.randint(0, 1) for _ in texts]
            held = [LISTS.get(text) or [scope.free[text]] for text in texts]
            controls = [(qubit, value) for qubits, value in zip(held, values, strict=True) for qubit in qubits]
            body, gates = self.statements(scope.without([qubit for qubit, _ in controls]))
            place = ", ".join("not " * (1 - value) + text for text, value in zip(texts, values, strict=True))
            return f"control ({place}) {{ {body} }}", under(controls, gates)

    def when(self, scope):
        if scope.bit:
            body, gates = self.statements(scope._replace(bit=False))
            return f"when m {{ {body} }}", under([(0, 1)], gates)

    def invert(self, scope):
        body, gates = self.statements(scope)
        return f"invert {{ {body} }}", inverse(gates)

    def repeat(self, scope):
        times, (body, gates) = self.rng.randint(0, 3), self.statements(scope)
        return f"repeat {times} {{ {body} }}", gates * times

    def compute(self, scope):
        if scope.ancilla and len(scope.free) > 1 and self.rng.random() < 0.5:
            (text,), qubits = self.pick(scope, 1)
            body, gates = self.statements(scope._replace(ancilla=False).without(qubits))
            copy = [Gate(library.CXGate(), (*qubits, ANCILLA))]
            text = f"compute {{ let t = init0 (); CNOT ({text}, t) }} use {{ control t {{ {body} }} }}"
            return text, [*copy, *under([(ANCILLA, 1)], gates), *copy]
        # What `compute` binds and leaves alive is ended by its inverse, so no misuse is marked directly inside it.
        (first, outer), (second, inner) = self.statements(scope), self.statements(scope)
        return f"compute {{ {_MARK.sub('', first, 1)} }} use {{ {second} }}", [*outer, *inner, *inverse(outer)]


def unmarked(text):
    return _MARK.sub("", text)


def mutants(text):
    return [unmarked(text[: mark.start()] + mark[1] + text[mark.end() :]) for mark in _MARK.finditer(text)]
