"""What a compiled circuit does, computed with NumPy."""

import numpy as np

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from tests.circuit.oracle import matrix_of


def kraus_of(circuit):
    """One operator for each basis state of the discarded wires, so a strict circuit has one, with its phase."""
    inner = circuit._circuit
    builder, discarded = Builder(inner.input_shape), []
    builder.phase = inner.phase
    place = dict(enumerate(builder.inputs))
    for action, wires in inner.operations:
        if action.gate is gates.DISCARD:
            discarded.append(place[wires[0]])
        else:
            builder.replay(action, wires, place)
    isometry = matrix_of(builder.finish(discarded + [place[wire] for wire in inner.outputs]))
    return isometry.reshape(2 ** len(discarded), 2 ** len(inner.outputs), -1)


def matrix(circuit):
    (only,) = kraus_of(circuit)
    return only


def choi(operators):
    vectors = np.array([np.ravel(operator) for operator in operators])
    return vectors.T @ vectors.conj()


def probabilities(circuit):
    """Of each outcome, for a circuit with no inputs."""
    return np.diag(choi(kraus_of(circuit))).real
