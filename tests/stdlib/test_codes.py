"""The codes library, against Stim."""

import pytest
import stim

import protoq


@pytest.fixture(scope="module")
def codes():
    return protoq.loads("import codes")


def surface(codes, distance):
    """The stabilizers as Stim's Pauli strings, then logical X and logical Z."""

    def string(letter, wires):
        return stim.PauliString("".join(letter if wire in wires else "I" for wire in range(distance**2)))

    faces = [string("X" if is_x else "Z", wires) for is_x, wires in codes.eval(f"surface_stabilizers {distance}")]
    return faces, string("X", range(0, distance**2, distance)), string("Z", range(distance))


def in_stim(circuit):
    """With its ancillas reset, since a flow does not take them to start in |0⟩."""
    exported = circuit.to_stim()
    reset = stim.Circuit()
    reset.append("R", range(circuit.count().inputs, exported.num_qubits))
    return reset + exported


def measured_in_order(circuit, stabilizers):
    return all(
        circuit.has_flow(stim.Flow(input=stabilizer, measurements=[index]))
        and circuit.has_flow(stim.Flow(output=stabilizer, measurements=[index]))
        for index, stabilizer in enumerate(stabilizers)
    )


@pytest.mark.parametrize(
    ("expression", "stabilizers"),
    [
        ("repetition_round 4", "ZZII IZZI IIZZ"),
        ("five_qubit_round", "XZZXI IXZZX XIXZZ ZXIXZ"),
        ("steane_round", "IIIXXXX IXXIIXX XIXIXIX IIIZZZZ IZZIIZZ ZIZIZIZ"),
    ],
)
def test_a_round_measures_each_stabilizer(codes, expression, stabilizers):
    assert measured_in_order(in_stim(codes.circuit(expression)), map(stim.PauliString, stabilizers.split()))


@pytest.mark.parametrize("distance", [1, 3, 5, 7])
def test_a_surface_round_measures_a_code_of_one_logical_qubit(codes, distance):
    faces, logical_x, logical_z = surface(codes, distance)
    assert len(faces) == distance**2 - 1
    assert not logical_x.commutes(logical_z)
    for logical in (logical_x, logical_z):
        assert len(stim.Tableau.from_stabilizers([*faces, logical])) == distance**2
    circuit = in_stim(codes.circuit(f"surface_round {distance}"))
    assert measured_in_order(circuit, faces)
    assert circuit.has_all_flows([stim.Flow(input=logical, output=logical) for logical in (logical_x, logical_z)])


@pytest.mark.parametrize("distance", [3, 5])
def test_the_surface_code_has_its_distance(codes, distance):
    faces, *logicals = surface(codes, distance)
    for logical in logicals:
        products = " ".join(
            "*".join(f"{'IXYZ'[string[wire]]}{wire}" for wire in string.pauli_indices()) for string in [*faces, logical]
        )
        count = len(faces) + 1
        lines = [f"MPP {products}", f"DEPOLARIZE1(0.01) {' '.join(map(str, range(distance**2)))}", f"MPP {products}"]
        lines += [f"DETECTOR rec[-{back}] rec[-{back + count}]" for back in range(2, count + 1)]
        lines.append(f"OBSERVABLE_INCLUDE(0) rec[-1] rec[-{1 + count}]")
        assert len(stim.Circuit("\n".join(lines)).shortest_graphlike_error()) == distance


def test_a_surface_round_has_one_depth_at_every_distance(codes):
    assert {codes.circuit(f"surface_round {distance}").count().depth for distance in (3, 9)} == {8}


@pytest.mark.parametrize("expression", ["surface_round 4", "surface_round 0", "repetition_encoder 0"])
def test_sizes_that_are_no_code(codes, expression):
    with pytest.raises(protoq.ProtoqError, match="needs"):
        codes.circuit(expression)
