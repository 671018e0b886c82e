"""Profiles against a plain recursion that runs every call, on random programs."""

import os
import random
from collections import Counter

import pytest

import protoq
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call
from protoq.circuit.decomposition import decompose
from protoq.circuit.hierarchy import resolve
from protoq.circuit.shapes import list_shape
from protoq.circuit.walk import Walk, flatten

CASES = int(os.environ.get("PROTOQ_RANDOM_CASES", 20))
STEPS = [
    "let a = T a in", "let b = H b in", "let c = RZ 0.3 c in", "let (a, b) = CNOT (a, b) in", "gphase 0.5;",
    "let (c, b, a) = CCX (c, b, a) in", "let (b, c) = CP (pi / 4) (b, c) in", "let (a, b) = (b, a) in",
    "let (a, d) = CNOT (a, init0 ()) in let (a, d) = CNOT (a, d) in term0 d;",
]  # fmt: skip


def random_program(rng):
    """Definitions on three qubits, each with one step to a line, and a `main` that may have more wires."""
    lines = []
    for index in range(4):
        lines.append(f"def f{index} = box (\\(a : Qubit, b : Qubit, c : Qubit) ->")
        for _ in range(rng.randint(1, 4)):
            used, other = (f"f{rng.randrange(index or 1)}" for _ in range(2))
            forms = [used, f"invert {used}", f"repeat {rng.randint(0, 3)} {used}", f"compose {used} {other}"]
            call = f"let (a, b, c) = apply ({rng.choice([*forms, f'with_computed {used} {other}'])}, (a, b, c)) in"
            lines.append("  " + (call if index and rng.random() < 0.5 else rng.choice(STEPS)))
        lines.append("  (a, b, c))")
    subject = "f3"
    for wrap in rng.choices(["invert", "control", "repeat 2"], k=rng.randint(0, 3)):
        subject = f"{wrap} ({subject})"
    return protoq.loads("\n".join(lines)).circuit(subject)


def t_gates(instruction, known={}):  # noqa: B006
    if instruction not in known:
        builder = Builder(list_shape(instruction.inputs))
        alone = builder.finish(builder.add(instruction, builder.inputs))
        known[instruction] = sum(gate.gate.name in ("T", "Tdg") for gate, _ in Walk(decompose(alone)))
    return known[instruction]


def run(circuit, stack, rows):
    for action in circuit.actions:
        if isinstance(action, Call):
            for _ in range(action.repeats):
                name = action.circuit.name
                rows["calls"][name] += 1
                run(resolve(action), [*stack, name] if name else stack, rows)
        else:
            rows["own_size"][stack[-1]] += 1
            rows["own_t_decomposed"][stack[-1]] += t_gates(action)
            rows["size"].update(set(stack))
            rows["t_decomposed"].update(dict.fromkeys(stack, t_gates(action)))


@pytest.mark.parametrize("seed", range(CASES))
def test_profiles_equal_those_of_every_gate(seed):
    circuit = random_program(random.Random(seed))
    whole, counts = circuit._circuit, circuit.count(by="circuit")
    expected = {key: Counter() for key in ("calls", "size", "own_size", "t_decomposed", "own_t_decomposed")}
    expected["calls"][whole.name or "circuit"] = 1
    run(whole, [whole.name or "circuit"], expected)
    assert {row.name for row in counts.by} | {"circuit", None} >= set(expected["calls"])
    for row in counts.by:
        assert vars(row) == {"name": row.name, **{key: found[row.name] for key, found in expected.items()}}

    lines = circuit.count(by="line").by
    for rows in (counts.by, lines):
        assert sum(row.own_size for row in rows) == counts.size == len(flatten(whole).actions)
        assert sum(row.own_t_decomposed for row in rows) == counts.t_decomposed
        assert [row.own_size for row in rows] == sorted((row.own_size for row in rows), reverse=True)
    written = Counter(gate.span.line for gate, _ in Walk(whole) if gate.span)
    assert {row.line: row.own_size for row in lines if "box" not in row.text} == written


def test_a_name_that_calls_itself_counts_each_gate_once():
    program = protoq.loads(
        "def tree n = if n == 0 then box T else let t = tree (n - 1) in box (\\q -> apply (t, H (apply (t, q))))"
    )
    assert [tuple(vars(row).values()) for row in program.circuit("tree 40").count(by="circuit").by] == [
        ("T", 2**40, 2**40, 2**40, 2**40, 2**40),
        ("tree", 2**40 - 1, 2**41 - 1, 2**40 - 1, 2**40, 0),
    ]


def test_gates_with_no_text_and_barriers():
    from qiskit import QuantumCircuit

    made = QuantumCircuit(1)
    made.t(0)
    assert protoq.from_qiskit(made).count(by="line").to_dict()["by"] == [
        {"file": None, "line": None, "own_size": 1, "own_t_decomposed": 1}
    ]
    assert [row.name for row in protoq.loads("").circuit("\\q -> barrier (H q)").count(by="circuit").by] == ["circuit"]


@pytest.mark.parametrize("reference", [False, True])
def test_a_statement_answers_for_the_gates_that_it_adds(reference):
    program = protoq.loads(
        """def main = box[Qubit^5] (\\qs -> do {
          control qs[0] { reverse qs[1:] }
          control qs[0] { reverse qs[1:] }
          control not qs[0] { swap (qs[1], qs[2]) }
          control qs[0] { swap (qs[1], qs[2]) }
          control qs[0] { gphase 0.5 }
          control qs[0] { invert { reverse qs[1:] } }
          return qs })"""
    )
    rows = program.eval(reference=reference).count(by="line").by
    assert {row.line: row.own_size for row in rows} == {2: 2, 3: 2, 4: 3, 5: 1, 6: 1, 7: 2}
