"""The examples, the commands and the Python calls."""

import json
from math import comb, sqrt

import numpy as np
import openqasm3
import pytest

import protoq
from tests.conftest import ROOT
from tests.hybrid.exact import assert_gives, assert_same, distribution, hybrid
from tests.hybrid.qasm_oracle import qasm_run

EXAMPLES = ROOT / "examples" / "hybrid"
PHASE = EXAMPLES / "phase_estimation.pqh"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.pqh")), ids=lambda path: path.stem)
def test_an_example_checks_compiles_and_exports(path, cli):
    assert cli("check", path) == (0, f"{path}: ok\n", "")
    assert hybrid(cli("compile", path).out).check().ok
    assert openqasm3.parse(cli("export", path, "--to", "qasm3").out).version == "3.0"


def test_phase_estimation_of_a_phase_between_its_digits_follows_the_closed_formula():
    program = protoq.load(PHASE).with_constants(bits=3, phase=0.3)
    expected = {(k / 8,): abs(np.exp(2j * np.pi * np.arange(8) * (0.3 - k / 8)).mean()) ** 2 for k in range(8)}
    assert_gives(program, expected)
    assert_same(distribution(qasm_run(program.to_qasm())), expected)


def test_teleportation_always_arrives():
    both = (False, True)
    assert_gives(protoq.load(EXAMPLES / "teleportation.pqh"), {(x, z, False): 0.25 for x in both for z in both})


@pytest.mark.parametrize("reference", [False, True])
def test_repeat_until_success_is_geometric_and_its_shots_are_in_no_order(reference):
    shots = protoq.load(EXAMPLES / "repeat_until_success.pqh").run(4000, seed=1, reference=reference).shots
    assert not any(shot["wrong"] for shot in shots)
    for half in (shots[:2000], shots[2000:]):
        for attempts in (1, 2, 3):
            share = sum(shot["attempts"] == attempts for shot in half) / len(half)
            assert share == pytest.approx(5 / 8 * (3 / 8) ** (attempts - 1), abs=0.04)


def test_the_variational_loop_finds_the_ground_state():
    (shot,) = protoq.load(EXAMPLES / "variational.pqh").with_constants(samples=150).run(seed=1).shots
    x, z, one = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.eye(2)
    hamiltonian = -np.kron(z, z) - np.kron(x, one) - np.kron(one, x)
    a, b, c = (np.cos(t / 2) * one - np.sin(t / 2) * (z @ x) for t in shot["theta"])
    state = np.kron(b, c) @ np.array([a[0, 0], 0, 0, a[1, 0]])
    assert np.linalg.eigvalsh(hamiltonian)[0] == pytest.approx(-sqrt(5))
    assert state @ hamiltonian @ state == pytest.approx(-sqrt(5), abs=0.03)
    assert shot["energy"] == pytest.approx(-sqrt(5), abs=0.25)


def test_the_hydrogen_example_is_within_a_hundredth_of_a_hartree():
    """-1.1373 is the full configuration-interaction energy of H₂ in STO-3G at 0.735 Å."""
    (shot,) = protoq.load(EXAMPLES / "hydrogen.pqh").with_constants(samples=1500).run(seed=1).shots
    assert shot["energy"] == pytest.approx(-1.1373, abs=0.01)


@pytest.mark.parametrize(("distance", "rounds", "p", "shots"), [(3, 3, 0.2, 600), (15, 2, 0.35, 200)])
def test_the_memory_fails_as_often_as_a_majority_flips(distance, rounds, p, shots):
    program = protoq.load(EXAMPLES / "repetition_memory.pqh").with_constants(distance=distance, rounds=rounds, p=p)
    once = sum(comb(distance, k) * p**k * (1 - p) ** (distance - k) for k in range(distance // 2 + 1, distance + 1))
    odd = (1 - (1 - 2 * once) ** rounds) / 2
    failed = sum(shot["failed"] for shot in program.run(shots, seed=1).shots)
    assert failed == pytest.approx(shots * odd, abs=3 * sqrt(shots * odd * (1 - odd)))


def test_run_prints_text_and_json(cli):
    assert cli("run", PHASE).out == "estimate = 0.625\n"
    assert cli("run", PHASE, "--shots", 12, "--reference").out == "12 shots  estimate = 0.625\n"
    assert json.loads(cli("run", PHASE, "--json").out) == {"shots": [{"estimate": 0.625}]}


def test_a_seed_makes_shots_repeatable(cli):
    def shots(seed):
        return cli("run", EXAMPLES / "teleportation.pqh", "--json", "--shots", 40, "--seed", seed).out

    assert shots(0) == shots(0) != shots(1)


def test_shots_do_not_share_their_lists():
    first, second = hybrid("var a = [1, 2]; output a").run(2).shots
    first["a"].clear()
    assert second == {"a": [1, 2]}


def test_set_reaches_every_command(cli, tmp_path):
    assert cli("run", PHASE, "--set", "bits=6", "--set", "phase=23/64").out == "estimate = 0.359375\n"
    path = tmp_path / "chain.pqh"
    path.write_text("const n = 0\nconst last = n - 1\nqubit r[n]\ninvoke { for i = 0 to last { H(r[i]) }; X(r[last]) }")
    assert cli("check", path).status == 1
    assert cli("check", path, "--set", "n=4").status == 0
    assert json.loads(cli("compile", path, "--json", "--set", "n=4").out)["blocks"][0]["size"] == 5
    assert cli("export", path, "--to", "qasm3", "--set", "n=4", "-o", tmp_path / "out.qasm").status == 0
    assert "qubit[4] q;" in (tmp_path / "out.qasm").read_text()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["run", "--set", "bits"], 2, "NAME=VALUE"),
        (["run", "--set", "bits=many"], 2, "NAME=VALUE"),
        (["run", "--set", "bit=4"], 1, "did you mean `bits`"),
        (["run", "--set", "digit=true"], 1, "no constant `digit`"),
        (["run", "--set", "bits=2.5"], 1, "cannot set `bits` to a real"),
        (["run", "--set", "phase=true"], 1, "cannot set `phase` to a boolean"),
        (["run", "--shots", 10**15], 1, "--max-memory"),
        (["compile", "-e", "bits"], 2, "-e does not apply"),
        (["export", "--to", "stim"], 1, "--to qasm3"),
        (["count"], 1, "hybrid program"),
    ],
)
def test_a_wrong_command_is_explained(cli, words, status, message):
    result = cli(words[0], PHASE, *words[1:])
    assert (result.status, result.out) == (status, "")
    assert message in result.err


def test_set_needs_a_hybrid_program(cli):
    assert cli("check", EXAMPLES / "ansatz.pq", "--set", "n=1").status == 2


def test_with_constants_leaves_the_original_and_keeps_types():
    program = hybrid("const t = 0.5; const on = false; const a = [1]; output t, on, a")
    changed = program.with_constants(t=2, on=np.True_).with_constants(a=np.arange(2))
    assert json.dumps(changed.run().shots) == '[{"t": 2.0, "on": true, "a": [0, 1]}]'
    assert changed.run(reference=True) == changed.run()
    assert program.run().shots == [{"t": 0.5, "on": False, "a": [1]}]
    for values in [{"t": "1"}, {"t": float("nan")}, {"t": 10**400}, {"on": 1}, {"a": 1}, {"a": []}, {"a": [0.5]}]:
        with pytest.raises(protoq.ProtoqError, match="cannot set"):
            program.with_constants(**values)


@pytest.mark.parametrize("arguments", [{"shots": 0}, {"shots": 1.5}, {"shots": None}, {"seed": -1}, {"seed": "a"}])
def test_bad_arguments_to_run(arguments):
    with pytest.raises(protoq.ProtoqError, match="whole number"):
        hybrid("").run(**arguments)


def test_the_export_renames_what_openqasm_reserves():
    text = """
        qubit gate; var angle = pi; var bit = false; var x = 1; var q = 2; var c = 3; var θ = 4
        invoke { RX(angle)(gate); Meas(gate, bit) }
        output bit, x, q, c, θ
    """
    assert list(qasm_run(hybrid(text).to_qasm())(None).values()) == [True, 1, 2, 3, 4]


def test_the_export_refuses_an_integer_that_it_cannot_hold():
    with pytest.raises(protoq.ProtoqError, match="64 bits"):
        hybrid("var x = 2 ^ 63").to_qasm()
