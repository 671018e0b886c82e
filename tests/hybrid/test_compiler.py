from math import cos, sin

import pytest

import protoq
from tests.hybrid.exact import assert_gives, hybrid, of_compiled, of_source

HEADER = "qubit q, p; var m = false; var n = false; var t = 0.5; var k = 0\n"


def rotated(angle):
    return {(False,): cos(angle / 2) ** 2, (True,): sin(angle / 2) ** 2}


def test_a_parameter_reassigned_between_two_gates_is_renamed():
    program = hybrid(HEADER + "invoke { RX(t)(q); RX(t)(q); t := t + 1; RX(t)(q); Meas(q, m) }; output m")
    assert_gives(program, rotated(0.5 + 0.5 + 1.5))
    assert program.compile().blocks[0].parameters == ("t_1", "t")


def test_a_loop_body_that_assigns_gets_a_parameter_for_each_pass():
    program = hybrid(HEADER + "invoke { for i = 1 to 3 { RY(t)(q); t := t / 2 }; Meas(q, m) }; output m")
    assert_gives(program, rotated(0.5 + 0.25 + 0.125))
    assert program.compile().blocks[0].parameters == ("t_1", "t_2", "t_3")


def test_a_variable_measured_into_twice_keeps_both_results():
    assert_gives(HEADER + "invoke { X(q); Meas(q, m); n := m; Meas(p, m) }; output n, m", {(True, False): 1})


def test_code_after_the_block_sees_the_values_of_its_own_time():
    text = "invoke { X(q); Meas(q, m); if m { k := int(t * 2) }; t := 2; RX(t)(p); Meas(p, n) }; output n, k, t"
    assert_gives(HEADER + text, {(*key, 1, 2.0): value for key, value in rotated(2).items()})


def test_a_loop_that_mixes_modes_runs_its_run_time_part_first():
    text = """
        invoke { X(q); Meas(q, m); while t < 2 { t := t + 0.5; if m { k := k + 1 } }; RX(t)(p); Meas(p, n) }
        output n, k, t
    """
    assert_gives(HEADER + text, {(*key, 3, 2.0): value for key, value in rotated(2).items()})


def test_fresh_names_avoid_the_users():
    text = "var t_1 = 1.0; invoke { RX(t)(q); t := 0; RX(t_1 * 2)(q); Meas(q, m) }; var angle_1 = 0; output m"
    program = hybrid(HEADER + text)
    assert program.compile().blocks[0].parameters == ("t_2", "angle_2")
    assert_gives(program.compile().text, rotated(2.5))


def test_a_kernel_in_a_loop_is_one_block():
    program = hybrid(HEADER + "for i = 1 to 1000 { invoke { RX(i)(q); CNOT(q, p); Meas(p, m) } }")
    assert program.compile().to_dict() == {
        "blocks": [{"size": 3, "parameters": ["angle_1"], "qubits": [0, 1], "line": 2}]
    }


def test_control_at_mode_c_outside_a_kernel_drops_what_cannot_run():
    text = "const n = 1; qubit r[n]; if n > 1 { invoke { CNOT(r[0], r[1]) } }; for i = 2 to n { invoke { X(r[1]) } }"
    assert hybrid(text).compile().blocks == ()
    assert len(hybrid(text).with_constants(n=2).compile().blocks) == 2


@pytest.mark.parametrize(
    "body",
    [
        "if k != 0 { t := 1 / k }; RX(t)(q)",
        "if k != 0 { t := 1 / 0 }; RX(t)(q)",
        "Meas(q, m); if m { t := 1 / k }",
        "Meas(q, m); n := m && 1 / 0 > 0",
        "Meas(q, m); for i = 1 to k { t := 1 / k; n := m }; RX(t)(q)",
        "for i = 0 to 1 { if i > 0 { RX(1 / i)(q) } }",
    ],
)
def test_a_division_that_is_not_reached_does_not_fail(body):
    assert_gives(f"{HEADER}invoke {{ {body} }}; output k", {(0,): 1})


@pytest.mark.parametrize(
    "body",
    ["t := 1 / k; t := 0", "var unused = 1 / k", "RX(1 / k)(q)", "X(q); Meas(q, m); if m { t := 1 / k }; t := 0"],
)
def test_a_division_that_is_reached_fails_even_if_nothing_needs_it(body):
    program = hybrid(f"{HEADER}invoke {{ {body} }}")
    ((message, probability),) = of_compiled(program).items()
    assert "division by zero" in message and probability == 1
    assert of_source(program) == {message: 1}


def test_of_two_faults_the_earlier_in_the_source_is_reported():
    program = hybrid(HEADER + "invoke { H(q); Meas(q, m)\nt := 1 / real(m)\nRX(2 / k)(q) }")
    for found in (of_source(program), of_compiled(program)):
        places = {message.splitlines()[1].strip(): probability for message, probability in found.items()}
        assert places == pytest.approx({"--> <input>:3:6": 0.5, "--> <input>:4:4": 0.5})


def test_a_block_is_a_circuit():
    program = hybrid(HEADER + "invoke { RY(t)(p); Meas(p, m) }")
    expected = {"00": cos(0.4) ** 2, "11": sin(0.4) ** 2}
    assert program.block(0, t=0.8).simulate().probabilities == pytest.approx(expected)
    for index, angles in [(1, {}), (-1, {}), (0, {}), (0, {"t": "x"}), (0, {"t": 1, "u": 2}), (0, {"t": 10**400})]:
        with pytest.raises(protoq.ProtoqError):
            program.block(index, **angles)
