"""Clifford circuits against Stim's flows and tableaux, and repetition against unrolling."""

import random
from collections import Counter

import stim

import protoq
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits
from protoq.circuit.walk import flatten
from tests.verify.random_claims import CLIFFORD


def clifford_pair(rng, width, size, measuring):
    """One circuit for protoq and for Stim. Its outputs are the qubits, then each outcome."""
    builder, lines, bits = Builder(qubits(width)), [f"I {width - 1}"], []
    for _ in range(size):
        gate = rng.choice(CLIFFORD + [gates.MEASURE, gates.RESET, None] * measuring)
        if gate is not None:
            wires = rng.sample(range(width), len(gate.inputs))
            bits += builder.gate(gate, *wires)[len(wires) :]
            lines.append(f"{gate.stim} {' '.join(map(str, wires))}")
        elif bits:
            pauli, back, wire = rng.choice([gates.X, gates.Y, gates.Z]), rng.randint(1, len(bits)), rng.randrange(width)
            builder.gate(pauli, wire, conditions=[bits[-back]])
            lines.append(f"C{pauli.name} rec[-{back}] {wire}")
    return protoq.Circuit(builder.finish([*range(width), *bits])), stim.Circuit("\n".join(lines))


def letters(string):
    return str(string).replace("_", "I").removeprefix("+")


def test_verdicts_agree_with_has_flow():
    seen = Counter()
    for seed in range(60):
        rng = random.Random(seed)
        width = rng.choice([2, 3, 5, 8, 40])
        ours, theirs = clifford_pair(rng, width, rng.randint(1, 8 * width), measuring=seed % 3 > 0)
        flows = theirs.flow_generators()
        for flow in rng.choices(flows, k=5):
            before, after = (stim.PauliString(width) * part for part in (flow.input_copy(), flow.output_copy()))
            outcomes = set(flow.measurements_copy())
            match rng.randrange(5):
                case 0:
                    after = -after
                case 1:
                    after[rng.randrange(width)] = rng.randrange(4)
                case 2 if theirs.num_measurements:
                    outcomes ^= {rng.randrange(theirs.num_measurements)}
            true = theirs.has_flow(stim.Flow(input=before, output=after, measurements=sorted(outcomes)))
            output = letters(after) + "".join("IZ"[index in outcomes] for index in range(theirs.num_measurements))
            # A flow holds for both eigenvalues, and an arrow speaks of +1 alone.
            claim = f"({letters(before)} -> {output})" + f" & (-({letters(before)}) -> -({output}))" * bool(
                before.weight
            )
            assert ours.check(claim).verdict == ("proved" if true else "refuted"), (seed, claim)
            seen[true] += 1
    assert min(seen[True], seen[False]) > 60


def test_images_of_a_huge_power_are_those_of_the_power_of_the_tableau():
    ours, theirs = clifford_pair(random.Random(0), 12, 200, measuring=False)
    tableau = theirs.to_tableau() ** 10**12
    arrows = protoq.Circuit(meta.repeat(10**12, _endomorphism(ours._circuit))).infer().type.split(" & ")
    expected = [letters(output(wire)) for wire in range(12) for output in (tableau.x_output, tableau.z_output)]
    assert [arrow[:-1].split(" -> ")[1] for arrow in arrows] == expected


def _endomorphism(circuit):
    builder = Builder(circuit.input_shape)
    ends = builder.call(circuit, builder.inputs)
    for bit in ends[len(builder.inputs) :]:
        builder.gate(gates.DISCARD_BIT, bit)
    return builder.finish(ends[: len(builder.inputs)], circuit.input_shape)


def test_repeated_measurement_has_the_types_of_its_unrolling():
    for seed in range(25):
        rng = random.Random(seed)
        body, _ = clifford_pair(rng, 3, rng.randint(2, 10), measuring=True)
        repeated = meta.repeat(rng.randint(50, 70), _endomorphism(body._circuit))
        short, long = protoq.Circuit(repeated), protoq.Circuit(flatten(repeated))
        assert long.check(short.infer().type).verdict == "proved", seed
        assert short.check(long.infer().type).verdict == "proved", seed
