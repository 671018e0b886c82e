"""The verifier holds lowered circuits to their sources, at widths that cannot be simulated."""

import random

import pytest

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from tests.pulse.circuits import circuit


def with_the_wires_of(source, schedule):
    """The native gates of the saved term. Its other qubits start in |0⟩, and must end so."""
    native = protoq.loads(schedule.to_pstt(), "pstt").circuit()._circuit
    builder = Builder(source._circuit.input_shape)
    spare = [builder.gate(gates.INIT0)[0] for _ in native.input_types[len(builder.inputs) :]]
    wires = builder.call(native, [*builder.inputs, *spare])
    for wire in wires[len(schedule.outputs) :]:
        builder.gate(gates.TERM0, wire)
    return protoq.Circuit(builder.finish(wires[: len(schedule.outputs)], source._circuit.output_shape))


@pytest.mark.parametrize(("expression", "chip"), [("adder 24", "grid:7x8"), ("comparator 20", "line:44")])
def test_arithmetic(expression, chip):
    source = protoq.loads("import arith").circuit(expression)
    assert source.check_equal(with_the_wires_of(source, source.schedule(chip))).verdict == "proved"


def test_a_random_circuit_and_a_near_miss():
    rng = random.Random(0)
    steps = [f"H {wire}" for wire in range(50)]
    for name in rng.choices(["H", "S", "T", "CNOT", "CNOT", "CZ"], k=250):
        steps.append(" ".join([name, *map(str, rng.sample(range(50), 1 + name.startswith("C")))]))
    source = circuit(50, ", ".join(steps))
    lowered = with_the_wires_of(source, source.schedule("grid:7x8"))
    assert source.check_equal(lowered).verdict == "proved"
    assert circuit(50, ", ".join([*steps, "T 7"])).check_equal(lowered).verdict == "refuted"
