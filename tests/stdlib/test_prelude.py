import numpy as np
import pytest

import protoq
from protoq.program import library_module, library_names
from tests.circuit.oracle import matrix_of


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("(id 1, fst (2, 3), snd (2, 3), swap (4, 5))", (1, 2, 3, 5, 4)), ("(min 2 3, max 2 3)", (2, 3)),
        ("foldl (\\a x -> 10 * a + x) 0 [1, 2, 3]", 123), ("foldr (\\x a -> 10 * a + x) 0 [1, 2, 3]", 321),
        ("map_accum (\\(s, x) -> (s + x, s)) 0 [1, 2, 3]", (6, [0, 1, 3])), ("reverse [1, 2]", [2, 1]),
        ("concat [[1], [], [2, 3]]", [1, 2, 3]), ("(length [7, 7], with_length [7])", (2, 1, [7])),
        ("filter (\\n -> n % 2 == 1) (range 2 8)", [3, 5, 7]), ("range 3 3", []), ("sum [1, 2, 3]", 6),
        ("split_at 1 [1, 2, 3]", ([1], [2, 3])), ("split_at 5 [1]", ([1], [])), ("uncons [1, 2]", (1, [2])),
        ("unzip (zip [1, 2] [true, false])", ([1, 2], [True, False])), ("at 1 (\\x -> x + 10) [1, 2, 3]", [1, 12, 3]),
        ("at2 0 2 (\\(a, b) -> (a + 10, b)) [1, 2, 3]", [11, 2, 3]), ("replicate 2 7", [7, 7]),
        ("at2 2 0 (\\(a, b) -> (a + 10, b)) [1, 2, 3]", [1, 2, 13]), ("iterate 10 (\\n -> 2 * n) 1", 1024),
        ("to_bits 4 6", [False, True, True, False]),
    ],
)  # fmt: skip
def test_lists(expression, expected):
    assert protoq.loads("").eval(expression) == expected


def test_registers_have_their_first_wire_most_significant():
    program = protoq.loads("")
    assert program.circuit("init_register 4 6").simulate().probabilities == {"0110": 1}
    assert program.circuit("term_register 6 (init_register 4 6); bit true").simulate().probabilities == {"1": 1}
    with pytest.raises(protoq.ProtoqError, match="term"):
        program.circuit("term_register 7 (init_register 4 6)").simulate()
    assert program.circuit("discard_all (replicate 3 (init0 ()))").count().gates == {"init0": 3, "discard": 3}


@pytest.mark.parametrize("n", range(6))
def test_qft_is_the_discrete_fourier_transform(n):
    program = protoq.loads("import qft")
    expected = np.fft.ifft(np.eye(2**n), norm="ortho")
    assert np.allclose(matrix_of(program.circuit(f"qft {n}")._circuit), expected)
    assert np.allclose(matrix_of(program.circuit(f"inverse_qft {n}")._circuit), expected.conj())


@pytest.mark.parametrize("n", range(1, 6))
def test_states(n):
    def state(expression):
        return matrix_of(protoq.loads("import states").circuit(expression)._circuit).ravel()

    basis = np.eye(2**n)
    assert np.allclose(state(f"ghz {n}"), (basis[0] + basis[-1]) / 2**0.5)
    assert np.allclose(state(f"w_state {n}"), sum(basis[1 << k] for k in range(n)) / n**0.5)
    assert np.allclose(state("bell_pair"), state("ghz 2"))


@pytest.mark.parametrize("name", library_names())
def test_every_public_definition_has_a_comment(name):
    exported = library_module(name).exports.exported(None).values
    assert exported
    assert [name for name, entity in exported.items() if not entity.comment] == []


def test_no_two_modules_export_one_name():
    names = [name for module in library_names() for name in library_module(module).exports.exported(None).values]
    assert len(names) == len(set(names))
