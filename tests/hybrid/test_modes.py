from math import pi, sin

import pytest

import protoq
from tests.hybrid.exact import assert_gives, hybrid

HEADER = "qubit q, r[2]; var m = false; var b[2] = false; var t = 0.0; var a[2] = 0.0; var k = 1\n"


def kernel(body):
    return hybrid(f"{HEADER}invoke {{ {body} }}")


def test_the_papers_rotation_by_a_run_time_value_is_accepted():
    text = "qubit q; var z = 0.5; var x = false; invoke { H(q); RZ(z * pi / 2)(q); H(q); Meas(q, x) }; output x"
    one = sin(pi / 8) ** 2
    assert_gives(text, {(True,): one, (False,): 1 - one})


def test_the_papers_rotation_by_a_measurement_is_refused_for_its_mode():
    with pytest.raises(protoq.ProtoqError, match="rule 2"):
        kernel("Meas(q, m); RZ(m * pi / 2)(q)")


@pytest.mark.parametrize(("second", "size"), [("r[0]", 1), ("r[1]", 0)])
def test_the_papers_comparison_of_qubit_references_is_unrolled(second, size):
    program = kernel(f"const q1 = r[0]; const q2 = {second}; if q1 == q2 {{ Prep(q1) }} else {{ skip }}")
    assert [block.size for block in program.compile().blocks] == [size]


def test_the_papers_classical_use_of_a_measurement_goes_after_the_block():
    program = hybrid(
        "qubit q; var x = false; var y = 0.0\n"
        "invoke { H(q); Meas(q, x); if x { y := pi / 2 } else { y := 3 * pi / 2 } }; output y"
    )
    assert_gives(program, {(pi / 2,): 0.5, (3 * pi / 2,): 0.5})
    (compiled,) = program._compiled().kernels
    assert (len(compiled.before), len(compiled.after)) == (0, 1)


@pytest.mark.parametrize(
    "body",
    [
        "RX(t)(q); Meas(q, m); t := real(m)",
        "Meas(q, m); t := real(m); t := 0.5; RX(t)(q)",
        "Meas(q, m); t := real(m); if k > 0 { t := 1 } else { t := 2 }; RX(t)(q)",
        "Meas(q, b[0]); RX(real(b[1]))(q)",
        "for i = 0 to 1 { RX(real(b[i]))(r[i]); Meas(r[i], b[i]) }",
        "for i = 0 to 1 { var u = 0.0; RX(u)(q); Meas(q, m); u := real(m) }",
        "Meas(q, m); if m { k := 2 }; H(q); RX(t)(q)",
        "Meas(q, m); while m { m := false; k := k + 1 }; RX(t)(q)",
        "for i = 1 to k { t := t + i }; RX(t)(q)",
        "Meas(q, b[k]); RX(a[k])(q)",
        "if true { RX(t)(q) } else { Meas(q, m) }",
    ],
)
def test_a_safe_kernel_is_accepted(body):
    assert len(kernel(body).compile().blocks) == 1


@pytest.mark.parametrize(
    "body",
    [
        "Meas(q, m); if m { skip } else { t := 1 }; RX(t)(q)",
        "Meas(q, m); if m { if k > 0 { t := 1 } }; RX(t)(q)",
        "Meas(q, m); t := real(m); if k > 0 { t := 1 }; RX(t)(q)",
        "Meas(q, m); t := real(m); for i = 1 to k { t := 1 }; RX(t)(q)",
        "Meas(q, m); while m { m := false; t := 1 }; RX(t)(q)",
        "Meas(q, m); a[k] := real(m); RX(a[0])(q)",
        "Meas(q, m); a[0] := real(m); RX(a[k])(q)",
        "Meas(q, m); a[0] := real(m); a[k] := 0; RX(a[0])(q)",
        "Meas(q, m); a[int(m)] := 1; RX(a[0])(q)",
        "Meas(q, m); RX(a[int(m)])(q)",
        "Meas(q, b[k]); RX(real(b[0]))(q)",
        "Meas(q, m); X(q); Meas(q, b[int(m)]); RX(real(b[0]))(q)",
        "Meas(q, b[0]); var c = b; RX(real(c[0]))(q)",
        "Meas(q, m); RX(real(false && m))(q)",
        "Meas(q, m); for i = 1 to k { t := a[0]; a[0] := a[1]; a[1] := real(m) }; RX(t)(q)",
        "Meas(q, m); var go = true; while go { t := t + 1; go := m; m := false }; RX(t)(q)",
        "for i = 0 to 1 { RX(real(b[1 - i]))(r[i]); Meas(r[i], b[i]) }",
        "if false { Meas(q, m); RX(real(m))(q) }",
    ],
)
def test_an_angle_that_may_depend_on_a_measurement_is_refused(body):
    with pytest.raises(protoq.ProtoqError, match="rule 2"):
        kernel(body).check()


def test_a_measurement_is_at_mode_r_once_its_kernel_ends():
    text = """
        qubit q, copy; var m = false; var n = false; var t = 0.0
        invoke { H(q); Meas(q, m); if m { t := pi } }
        invoke { RX(t)(copy); Meas(copy, n) }
        output m, n
    """
    assert_gives(text, {(True, True): 0.5, (False, False): 0.5})


def test_a_long_chain_shows_its_two_ends():
    steps = "\n".join(f"var t{i + 1} = t{i}" for i in range(50))
    with pytest.raises(protoq.ProtoqError) as caught:
        kernel(f"Meas(q, m)\nvar t0 = real(m)\n{steps}\nRX(t50)(q)")
    message = str(caught.value)
    assert "(1) measured here" in message and "(52) `t50` depends on `t49`" in message
    assert "`t25`" not in message
