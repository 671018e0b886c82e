"""Has six other tools write circuits, and holds protoq's reading of each file to the tool's own distribution.

    pip install ".[dialects]"
    python -m tests.formats.peers [CIRCUITS_FOR_EACH [TOOL ...]]

Every simulator is local. Where a tool can only sample, each outcome must be within five standard deviations.
"""

import inspect
import random
import sys
import warnings
from collections import Counter

import numpy as np

import protoq

WIDTH = 3
SHOTS = 3000


def angles(rng, count):
    return [rng.choice([rng.uniform(-7, 7), rng.randint(-4, 4) * np.pi / 4]) for _ in range(count)]


def of_state(amplitudes):
    """The first qubit is the most significant."""
    width = len(amplitudes).bit_length() - 1
    return {f"{index:0{width}b}": abs(amplitude) ** 2 for index, amplitude in enumerate(amplitudes)}


def of_samples(rows):
    return Counter("".join(str(int(bit)) for bit in row) for row in rows)


def by_cirq(rng, dynamic):
    import cirq
    import sympy

    qubits = cirq.LineQubit.range(WIDTH)

    def gate():
        a, b, c = angles(rng, 3)
        chosen = rng.choice([
            cirq.H, cirq.S**-1, cirq.T, cirq.X**0.5, cirq.X**-0.5, cirq.Y**a, cirq.Z**a, cirq.H**a, cirq.rx(a), cirq.I,
            cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=c), cirq.CNOT, cirq.CZ**a, cirq.SWAP,
            cirq.PhasedXPowGate(phase_exponent=a, exponent=0.5), cirq.ISWAP, cirq.ISWAP**a, cirq.XX**a, cirq.ZZ**a,
            cirq.FSimGate(a, b), cirq.CCX, cirq.CCZ, cirq.CSWAP, cirq.Y.controlled(), cirq.H.controlled(),
            cirq.X.controlled(control_values=[0]), cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=1)),
        ])  # fmt: skip
        return chosen.on(*rng.sample(qubits, cirq.num_qubits(chosen)))

    circuit = cirq.Circuit([cirq.H.on_each(qubits), *[gate() for _ in range(10)]])
    if not dynamic:
        expected = of_state(circuit.final_state_vector(qubit_order=qubits, dtype=np.complex128))
        return [(circuit.to_qasm(version=version), "qasm", expected) for version in ("2.0", "3.0")]
    test = rng.choice(["a", sympy.Eq(sympy.Symbol("a"), 0)])
    steps = [cirq.measure(qubits[0], key="a"), cirq.X(qubits[1]).with_classical_controls(test), cirq.reset(qubits[0])]
    steps += [gate(), cirq.measure(*qubits, key="b", invert_mask=(True,))]
    circuit.append(steps, strategy=cirq.InsertStrategy.NEW)
    result = cirq.Simulator(seed=1).run(circuit, repetitions=SHOTS // 6).measurements
    expected = of_samples(np.hstack([result["a"], result["b"]]))
    return [(circuit.to_qasm(version=version), "qasm", expected) for version in ("2.0", "3.0")]


def by_pytket(rng, dynamic):
    from pytket import Circuit, OpType
    from pytket.qasm import circuit_to_qasm_str

    header = rng.choice(["qelib1", "hqslib1"])
    choices = "H 0 1,Sdg 0 1,T 0 1,SX 0 1,SXdg 0 1,V 0 1,Rx 1 1,Rz 1 1,U2 2 1,U3 3 1,TK1 3 1,CX 0 2,CY 0 2"
    choices += ",CH 0 2,CRz 1 2,CRy 1 2,CU1 1 2,CU3 3 2,CSX 0 2,CS 0 2,SWAP 0 2,ZZPhase 1 2,XXPhase 1 2,YYPhase 1 2"
    choices += ",ZZMax 0 2,ECR 0 2,ISWAP 1 2,TK2 3 2,FSim 2 2,CV 0 2,CCX 0 3,CSWAP 0 3,BRIDGE 0 3"
    choices += ",PhasedX 2 1" * (header == "hqslib1")
    circuit = Circuit(WIDTH).H(0).H(1).H(2)
    for name, count, width in map(str.split, rng.choices(choices.split(","), k=10)):
        circuit.add_gate(getattr(OpType, name), angles(rng, int(count)), rng.sample(range(WIDTH), int(width)))
    expected = of_state(circuit.get_statevector())
    if dynamic:
        # pytket has no simulator of measurement, so what follows one is kept to bit flips, and worked out here.
        c, d = circuit.add_c_register("c", 2), circuit.add_c_register("d", 1)
        circuit.Measure(circuit.qubits[0], c[0]).Measure(circuit.qubits[1], c[1])
        if header == "hqslib1":
            circuit.X(2, condition=c[0] ^ c[1])
        else:
            circuit.X(2, condition_bits=[0, 1], condition_value=1).X(2, condition_bits=[0, 1], condition_value=2)
        circuit.Measure(circuit.qubits[2], d[0])
        expected = {bits[:2] + str(bits.count("1") % 2): chance for bits, chance in expected.items()}
    return [(circuit_to_qasm_str(circuit, header=header), "qasm", expected)]


def by_pennylane(rng, dynamic):
    import pennylane as qml

    choices = "Hadamard S T SX RX RY RZ Rot PhaseShift U2 U3 CNOT CY CZ CH CRX CRot SWAP ISWAP IsingXX IsingXY IsingZZ"
    choices += " ControlledPhaseShift SingleExcitation Toffoli CSWAP CCZ ECR"
    gates = [getattr(qml, name) for name in rng.choices(choices.split(), k=10)]
    steps = [(gate, angles(rng, gate.num_params), rng.sample(range(WIDTH), gate.num_wires)) for gate in gates]

    def body():
        for wire in range(WIDTH):
            qml.Hadamard(wire)
        for gate, parameters, wires in steps:
            gate(*parameters, wires=wires)
        qml.GlobalPhase(0.3, wires=0)
        if dynamic:
            qml.cond(qml.measure(0), qml.RX)(1.0, wires=1)
            qml.CNOT([1, 0])
        return qml.probs(wires=range(WIDTH))

    expected = of_state(np.sqrt(qml.QNode(body, qml.device("default.qubit"))()))
    text = qml.to_openqasm(qml.tape.make_qscript(body)(), wires=qml.wires.Wires(range(WIDTH)))
    return [(text, "qasm", expected)]


def by_braket(rng, dynamic):
    """Its local simulator takes no conditions, so a dynamic circuit is one with measurements and a free parameter."""
    from braket.circuits import Circuit, FreeParameter, Gate, Instruction
    from braket.circuits.serialization import IRType
    from scipy.stats import unitary_group

    choices = "H I S Si T Ti V Vi X Y Z Rx Ry Rz PhaseShift U GPi GPi2 PRx CNot CV CY CZ Swap ISwap PSwap XY XX YY ZZ"
    choices += " ECR MS CPhaseShift CPhaseShift00 CPhaseShift01 CPhaseShift10 CCNot CSwap"
    circuit = Circuit().h(range(WIDTH))
    for name in rng.choices(choices.split(), k=12):
        kind = getattr(Gate, name)
        gate = kind(*angles(rng, len(inspect.signature(kind).parameters)))
        order = rng.sample(range(WIDTH), WIDTH)
        control = order[gate.qubit_count :][: rng.randrange(2)]
        options = {"control": control, "control_state": rng.randrange(2)} if control else {}
        circuit.add(Instruction(gate, order[: gate.qubit_count], power=rng.choice([1, 1, 1, -1, 2]), **options))
    circuit.unitary(matrix=unitary_group.rvs(4, random_state=rng.randrange(100)), targets=rng.sample(range(WIDTH), 2))
    if dynamic:
        circuit.rx(0, FreeParameter("theta"))
    expected = of_state((circuit(theta=0.4) if dynamic else circuit).to_unitary()[:, 0])
    text = (circuit.measure(range(WIDTH)) if dynamic else circuit).to_ir(IRType.OPENQASM).source
    return [(text, "qasm", expected, {"theta": 0.4} if dynamic else None)]


def by_pyzx(rng, dynamic):
    """It has no measurement to simulate. A dynamic circuit is one of Clifford+T, which all its formats can say."""
    from fractions import Fraction

    import pyzx

    choices = "HAD 1,NOT 1,Z 1,S 1,T 1,CNOT 2,CZ 2,TOF 3,CCZ 3"
    turns = ",ZPhase 1 t,XPhase 1 t,YPhase 1 t,SX 1,SWAP 2,CHAD 2,CY 2,CRZ 2 t,CPhase 2 t,RZZ 2 t,RXX 2 t,CSWAP 3"
    circuit = pyzx.Circuit(WIDTH)
    for name, width, *turn in map(str.split, rng.choices((choices + turns * (not dynamic)).split(","), k=20)):
        circuit.add_gate(name, *rng.sample(range(WIDTH), int(width)), *[Fraction(rng.randint(1, 15), 8) for _ in turn])
    expected = of_state(circuit.to_matrix()[:, 0])
    files = [(circuit.to_qasm(version), "qasm", expected) for version in (2, 3)]
    return files + ([(circuit.to_qc(), "qc", expected), (circuit.to_quipper(), "quipper", expected)] if dynamic else [])


def by_qiskit(rng, dynamic):
    from qiskit import ClassicalRegister, qasm2, qasm3, transpile
    from qiskit.circuit.random import random_circuit
    from qiskit.quantum_info import Statevector
    from qiskit_aer import AerSimulator

    circuit = random_circuit(WIDTH, 6, seed=rng.randrange(10**6))
    if dynamic:
        circuit.add_register(bits := ClassicalRegister(WIDTH, "c"))
        circuit.measure([0, 1], [0, 1])
        with circuit.if_test((bits, rng.randrange(4))):
            circuit.h(2)
        circuit.reset(0)
        circuit.barrier()
        circuit.measure(2, 2)
        runnable = transpile(circuit, basis_gates=["u", "cx", "if_else", "reset"], optimization_level=0)
        counts = AerSimulator(seed_simulator=1).run(runnable, shots=SHOTS).result().get_counts()
        expected = Counter({key[::-1]: count for key, count in counts.items()})
    else:
        expected = of_state(Statevector(circuit).reverse_qargs().data)
    return [(writer.dumps(circuit), "qasm", expected) for writer in (qasm2, qasm3)]


TOOLS = {name.removeprefix("by_"): work for name, work in list(globals().items()) if name.startswith("by_")}


def disagreement(text, language, expected, inputs=None):
    """What is wrong, or None. Bits that a tool declares after those compared, for its own use, are summed over."""
    try:
        found = protoq.loads(text, language, inputs=inputs).circuit().simulate().probabilities
    except protoq.ProtoqError as error:
        return str(error)
    ours = Counter()
    for bits, chance in found.items():
        ours[bits[: len(next(iter(expected)))]] += chance
    shots = sum(expected.values()) if isinstance(expected, Counter) else None
    for bits in {*ours, *expected}:
        chance, theirs = ours[bits], expected.get(bits, 0) / (shots or 1)
        allowed = 5 * np.sqrt(max(chance * (1 - chance), 0) / shots) + 2 / shots if shots else 1e-7
        if abs(chance - theirs) > allowed:
            return f"{bits} has {chance:.6f}, and {theirs:.6f} in the tool"
    return None


def main(count, tools):
    warnings.simplefilter("ignore")
    failures = 0
    for tool in tools:
        files = [file for seed in range(count) for file in TOOLS[tool](random.Random(seed), dynamic=seed % 2)]
        wrong = [(file[0], fault) for file in files if (fault := disagreement(*file))]
        print(f"{tool}: {len(files) - len(wrong)} of {len(files)} files agree", flush=True)
        for text, fault in wrong[:2]:
            print(text, fault, sep="\n")
        failures += len(wrong)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 40, sys.argv[2:] or TOOLS))
