"""The names of wires, and registers drawn as one wire."""

import random

import pytest

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call, Instruction
from protoq.circuit.shapes import qubits
from protoq.draw.bundling import bundles
from protoq.draw.layout import lay_out

PROGRAM = protoq.loads(
    """
    def pair (one, two) = CNOT (one, two)
    def turn angle (θ, other) = CP angle (θ, other)
    def boxed (f : !(Qubit * Qubit -o Qubit * Qubit)) = box f
    def wide = box[Qubit^20 * Qubit^6] (\\(a, b) -> (reverse (map H a), at 0 X b))
    """
)


@pytest.mark.parametrize(
    ("expression", "names"),
    [
        ("box pair", "one two"),
        ("box (turn 0.5)", "θ other"),
        ("boxed (lift (\\(x, y) -> CZ (x, y)))", "x y"),
        ("box CNOT", "q0 q1"),
        ("box[Qubit^2 * Bit] (\\(a, flag) -> (a, flag))", "a[0] a[1] flag"),
        ("box[(Qubit * Bit)^2] (\\ps -> ps)", "ps[0][0] ps[0][1] ps[1][0] ps[1][1]"),
        ("control (invert (repeat 3 (decompose (box pair))))", "q0 one two"),
        ("tensor (box pair) (box (turn 1))", "one two θ other"),
        ("tensor (box pair) (box pair)", "q0 q1 q2 q3"),
    ],
)
@pytest.mark.parametrize("reference", [False, True])
def test_names(expression, names, reference):
    layout = lay_out(PROGRAM.eval(expression, reference=reference)._circuit)
    assert list(layout.left_captions(layout.inputs, True).values()) == names.split()


def test_a_bundle_shows_its_width_and_that_it_is_reversed():
    assert PROGRAM.circuit("wide").draw().splitlines()[::2] == [
        "a[0..19] ━━━/20━━┤H├━━ out 19..0",
        "    b[0] ────────┤X├── out 20",
        " b[1..5] ━━━━/5━━━━━━━ out 21..25",
    ]


@pytest.mark.parametrize("seed", range(60))
def test_the_wires_of_a_bundle_meet_the_same_gates_and_stay_side_by_side(seed):
    rng, builder = random.Random(seed), Builder(qubits(24))
    singles = [Instruction(gates.H), Instruction(gates.X)]
    for _ in range(5):
        start, stop = sorted(rng.sample(range(0, 25, rng.choice([1, 6, 6])), 2))
        wires = list(range(start, stop))[:: rng.choice([1, -1])]
        if (kind := rng.random()) < 0.4:
            single = rng.choice(singles)
            for wire in wires:
                builder.add(single, [wire])
        elif kind < 0.5:
            builder.gate(gates.CNOT, *rng.sample(range(24), 2))
        else:
            inner = Builder(qubits(len(wires) - (controls := rng.randint(0, 1))))
            builder.add(Call(inner.finish(inner.inputs), controls=controls), wires)
    circuit = builder.finish(builder.inputs)
    operations = list(circuit.operations)

    def history(wire):
        return [action for action, wires in operations if wire in wires]

    found = set(bundles(operations, dict(enumerate(circuit.input_types)), circuit.outputs, ()).values())
    for run in found:
        assert all(history(wire) == history(run.start) for wire in run)
        for action, wires in operations:
            if run.start in wires and action not in singles:
                own = wires[action.controls :]
                assert tuple(run) in [tuple(way[way.index(run.start) :][: len(run)]) for way in (own, own[::-1])]


def test_warnings_of_pictures_that_cannot_be_read(cli, tmp_path):
    for name in ("a.svg", "a.tex"):
        result = cli("draw", "-e", "qft 130", "--import", "qft", "-o", tmp_path / name)
        assert (result.status, "only its counts" in result.err, ".html" in result.err) == (0, True, True)
    result = cli("draw", "-e", "iterate 150 (lift H)", "--width", "1", "-o", tmp_path / "a.svg")
    assert (result.status, "too large to read" in result.err, ".html" in result.err) == (0, True, True)


def test_the_braces_of_a_statement_go_by_its_place(tmp_path):
    (path := tmp_path / "steps.pq").write_text(
        """def main = box (\\(a, b) -> do {
          control a { H b; T b }
          compute { H a; T a } use { CZ (a, b); S b }
          repeat 1000 { H a; T a }
          return (a, b) })"""
    )
    circuit = protoq.load(path).circuit()
    assert all(caption in circuit.draw(unfold=0) for caption in ("steps.pq:2", "steps.pq:3", "steps.pq:4 ×1000"))
    assert "line 4 ×1000" in protoq.loads(path.read_text()).circuit().draw()
    assert "circuit" not in circuit.draw(unfold=0).replace("subcircuits", "")
