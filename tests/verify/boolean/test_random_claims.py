"""The engine alone against dense matrices, on reversible circuits spelt in disguise and then often broken."""

import os
import random
from collections import Counter
from math import pi

import numpy as np
import pytest

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.gates import GATES
from protoq.circuit.shapes import qubits
from protoq.logic.network import TRUE, Network
from protoq.verify.boolean import domains, engine, search
from protoq.verify.boolean.faults import DirtyAncilla, GarbageDiffers, PhasesDiffer, WrongOutput
from protoq.verify.contracts import Contract
from protoq.verify.findings import Budget, Exhausted, Proved, Refuted
from tests.verify import dense

CASES = int(os.environ.get("PROTOQ_CASES", "250"))
"""For each domain."""
ANCILLA = "ancilla"
STRAYS = ["X", "Y", "Z", "S", "T", "Tdg", "H", "SX", "CNOT", "CZ", "CCZ", "CCX", "SWAP", "RX", "RY", "RZ", "P", "CP"]


def step(name, *wires, angle=None, controls=(), conditions=()):
    return name, wires, () if angle is None else (angle,), controls, conditions


def disguised(rng, wires):
    """Steps that flip the last wire where the others are 1."""
    *controls, target = wires
    angle = rng.choice([pi / 4, pi / 8, pi / 2**20, rng.uniform(-3, 3)])
    plain = step("X", target, controls=controls)
    forms = [
        [plain],
        [step("H", target), step("Z", target, controls=controls), step("H", target)],
        [step("SX", target, controls=controls)] * 2,
        [step("Y", target, controls=controls), step("Z", target, controls=controls),
         step("gphase", angle=pi / 2, controls=controls)],
        [step("RX", target, angle=pi, controls=controls), step("gphase", angle=pi / 2, controls=controls)],
        [step("RY", target, angle=pi / 2), step("Z", target), step("Z", target, controls=controls),
         step("Z", target), step("RY", target, angle=-pi / 2)][::-1],
        [step("P", wires[0], angle=angle), step("RZ", wires[0], angle=-angle), plain],
    ]  # fmt: skip
    if len(wires) == 2:
        forms.append([*(hs := [step("H", wire) for wire in wires]), step("CNOT", *wires[::-1]), *hs])
    if len(wires) == 3:
        toffoli = [step(name, *(wires[at] for at in places)) for name, places, _ in gates.CCX.decomposition()]
        used = [step("init0", ANCILLA), step("CCX", *controls, ANCILLA), step("CNOT", ANCILLA, target)]
        measured = [step("H", ANCILLA), step("meas", ANCILLA), step("CZ", *controls, conditions=[ANCILLA])]
        forms += [toffoli, [*used, used[1], step("term0", ANCILLA)], [*used, *measured, step("discard_bit", ANCILLA)]]
    return rng.choice(forms)


def broken(rng, steps, width):
    steps, place = list(steps), rng.randrange(len(steps))
    kind = rng.random()
    if kind < 0.35 and GATES[steps[place][0]].matrix:
        del steps[place]
    elif kind < 0.42:
        wire = rng.randrange(width)
        copied = [step("init0", "copy"), step("CNOT", wire, "copy"), step("discard", "copy")]
        steps[place:place] = rng.choice([[step("reset", wire)], copied])
    else:
        gate = GATES[rng.choice([name for name in STRAYS if len(GATES[name].inputs) <= width])]
        wires = rng.sample(range(width), rng.randint(len(gate.inputs), width))
        angle = rng.choice([1e-3, 1e-5, 1e-7, 1e-13, pi, 2 * pi, pi / 2]) if gate.parameter else None
        own = len(gate.inputs)
        steps.insert(place, step(gate.name, *wires[:own], angle=angle, controls=wires[own:]))
    return steps


def built(steps, width):
    builder, place = Builder(qubits(width)), {wire: wire for wire in range(width)}
    for name, wires, parameters, controls, conditions in steps:
        if name == "init0":
            (place[wires[0]],) = builder.gate(gates.INIT0)
            continue
        guards = {"controls": [place[wire] for wire in controls], "conditions": [place[wire] for wire in conditions]}
        builder.gate(GATES[name], *(place[wire] for wire in wires), parameters=parameters, **guards)
    return builder.finish(builder.inputs, qubits(width))


def kraus(circuit, indices):
    """An array over outputs, environments and inputs, or None if the circuit is not clean on these inputs."""
    branches = dense.run(circuit, np.eye(2 ** len(circuit.input_types))[:, indices])
    return branches and np.concatenate(branches, axis=1)


def distance(operators, images):
    """How far they are from the map of each input to its image, with one state of the environment."""
    ideal = np.zeros_like(operators)
    ideal[images, :, range(len(images))] = operators[images[0], :, 0]
    return abs(operators - ideal).max()


def bits(index, width):
    return tuple(index >> place & 1 for place in reversed(range(width)))


def number(basis):
    return int("".join(map(str, basis)), 2)


def problem(rng):
    width = rng.randint(2, 4)
    flips = [rng.sample(range(width), rng.randint(1, min(width, 3))) for _ in range(rng.randint(1, 4))]
    steps = [part for wires in flips for part in disguised(rng, wires)]
    network = Network(width)
    outputs, images = [network.input(wire) for wire in range(width)], []
    for *controls, target in flips:
        outputs[target] = network.xor(outputs[target], network.all(outputs[wire] for wire in controls))
    for index in range(2**width):
        values = list(bits(index, width))
        for *controls, target in flips:
            values[target] ^= all(values[wire] for wire in controls)
        images.append(number(values))
    other = built([part for wires in flips for part in disguised(rng, wires)], width)
    return built(broken(rng, steps, width) if rng.random() < 0.55 else steps, width), other, network, outputs, images


def assert_witness(fault, circuit, images):
    match fault:
        case DirtyAncilla(basis):
            assert kraus(circuit, [number(basis)]) is None
        case WrongOutput(basis, output, probability):
            assert number(output) != images[number(basis)]
            if (found := kraus(circuit, [number(basis)])) is not None:
                assert np.linalg.norm(found[number(output)]) ** 2 == pytest.approx(probability)
        case PhasesDiffer(first, second) | GarbageDiffers(first, second):
            pair = [number(first), number(second)]
            found = kraus(circuit, pair)
            assert found is None or distance(found, [images[index] for index in pair]) > 1e-9


@pytest.mark.parametrize("domain", ["one table", "blocks", "diagrams", "amplitudes"])
def test_verdicts_and_witnesses(domain, monkeypatch):
    monkeypatch.setattr(dense, "SMALL", 1e-9)
    if domain == "blocks":
        monkeypatch.setattr(domains, "TABLE_INPUTS", 2)
    if domain == "diagrams":
        monkeypatch.setattr(domains, "MOST_NODES", 2**14)
        monkeypatch.setattr(search.Search, "run", lambda self, budget, patience: self._diagrams(budget))
    verdicts = Counter()
    for seed in range(CASES):
        rng = random.Random(f"{domain} {seed}")
        circuit, other, network, outputs, images = problem(rng)
        whole = kraus(circuit, range(len(images)))
        if domain != "amplitudes":
            equal = whole is not None and distance(whole, images) < 1e-9
            found = engine.equal(*rng.sample([circuit, other], 2), Budget(60))
            assert not isinstance(found, Refuted if equal else Proved), seed
            verdicts[f"~ {equal} {type(found).__name__}"] += 1
            assert not isinstance(engine.clean(circuit, Budget(60)), Proved if whole is None else Refuted), seed
        condition = rng.choice([TRUE, TRUE, outputs[0], network.or_(network.input(0) ^ 1, network.input(1))])
        cared = [index for index in range(len(images)) if network.evaluate([condition], bits(index, network.inputs))[0]]
        part = whole[:, :, cared] if whole is not None else kraus(circuit, cared)
        holds = part is not None and distance(part, [images[index] for index in cared]) < 1e-9
        contract = Contract(circuit, network, outputs, condition)
        try:
            found = (
                contract.by_amplitudes([], Budget(60))
                if domain == "amplitudes"
                else contract.by_functions((), Budget(60))
            )
        except Exhausted:
            verdicts[f"|= {holds} Unknown"] += 1
            continue
        assert isinstance(found, Proved) == holds, seed
        assert_witness(found, circuit, images)
        verdicts[f"|= {holds} {type(found).__name__}"] += 1
    print(dict(verdicts))
    assert verdicts["|= True Proved"] > CASES / 3
    assert verdicts["|= False WrongOutput"] and verdicts["|= False PhasesDiffer"]
