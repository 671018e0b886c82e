import pytest

import protoq
from protoq.circuit.involutions import undoes_itself


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("box H", True),
        ("box S", False),
        ("box (RZ 1e-10)", False),
        ("box (RX pi)", False),
        ("box (\\q -> gphase (pi / 2); RX pi q)", True),
        ("control (box H)", True),
        ("decompose (control (box CCX))", True),
        ("box (\\(a, b : Qubit) -> (b, H a))", False),
        ("box (\\(a, b) -> (H b, H a))", True),
        ("box (\\(a, b) -> swap (CNOT (a, b)))", False),
        ("box (\\q -> let (t, q) = CNOT (init1 (), q) in term1 t; q)", True),
        ("box (\\q -> term0 q; init0 ())", False),
        ("box reset", False),
        ("box meas", False),
    ],
)
def test_undoes_itself(text, expected):
    assert undoes_itself(protoq.loads(f"def main = {text}").circuit()._circuit) is expected
