"""Programs on Stim."""

from functools import partial
from random import Random

import pytest

import protoq
from protoq.hybrid.reference import interpret
from protoq.hybrid.runtime import executable
from protoq.hybrid.tableau import TableauDevice
from tests.hybrid.exact import assert_same, distribution, hybrid
from tests.hybrid.qasm_oracle import qasm_run

_GATES = [
    *(f"{name}(A)" for name in ["H", "H", "S", "Sdg", "SX", "SXdg", "X", "Y", "Z", "Prep"]),
    *(f"{name}(k * pi / 2)(A)" for name in ["RX", "RY", "RZ", "P"]),
    "CNOT(A, B)", "CZ(A, B)", "SWAP(A, B)", "CP(k * pi)(A, B)", "k := k + 1", "repetition_round(2)(A, B, s)",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(12))
def test_a_clifford_program_has_the_distribution_that_qiskit_gives(seed):
    rng, body = Random(seed), []
    for gate in rng.choices(_GATES, k=25):
        a, b = rng.sample(range(3), 2)
        body.append(gate.replace("(A", f"(r[{a}]").replace(", B", f", r[{b}]"))
    program = hybrid(f"""import codes
        qubit r[3]; var m[3] = false; var s = false; var k = 1
        invoke {{ {"; ".join(body)}; Meas(r, m) }}
        output m, s, k""")
    expected = distribution(qasm_run(program.to_qasm()))
    assert_same(distribution(executable(program._compiled(), TableauDevice)), expected)
    assert_same(distribution(partial(interpret, program._checked.body, {}, kind=TableauDevice)), expected)


@pytest.mark.parametrize("reference", [False, True])
def test_a_wide_cat_state(reference):
    text = """qubit r[200]; var m[200] = false
        invoke { H(r[0]); for k = 1 to 199 { CNOT(r[0], r[k]) }; Meas(r, m) }; output m"""
    shots = hybrid(text).run(400, seed=1, reference=reference).shots
    assert {sum(shot["m"]) for shot in shots} == {0, 200}
    assert sum(shot["m"][0] for shot in shots) == pytest.approx(200, abs=40)


def test_a_wide_program_names_the_gate_that_stim_cannot_run():
    with pytest.raises(protoq.LimitError, match=r"`RX\(0.3\)` is not a Clifford gate"):
        hybrid("qubit r[40]; var t = 0.3; invoke { RX(t)(r[0]) }").run()


def test_starting_again_on_a_dense_state_favours_no_path():
    program = hybrid(
        "qubit r[6]; var m = false; invoke { H(r[0]); Meas(r[0], m) }; if m { invoke { T(r[1]) } }; output m"
    )
    assert sum(program.run().shots[0]["m"] for _ in range(400)) == pytest.approx(200, abs=55)
