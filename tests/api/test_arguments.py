import pytest

import protoq


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: protoq.load(3), "`path`"),
        (lambda: protoq.loads(b"def main = 1"), "`text`"),
        (lambda: protoq.loads("", language="py"), "`.py`"),
        (lambda: protoq.limits(gate=5).__enter__(), "did you mean `gates`"),
        (lambda: protoq.limits(gates=1e9).__enter__(), "whole number"),
        (lambda: protoq.loads("").circuit("H").simulate(shots=2.5), "`shots`"),
        (lambda: protoq.loads("").circuit("H").save_picture(None), "`path`"),
    ],
)
def test_a_wrong_argument_is_named(call, named):
    with pytest.raises(protoq.ProtoqError, match=named):
        call()


def test_the_package_offers_what_it_lists():
    assert sorted(name for names in protoq._HOMES.values() for name in names.split()) == sorted(protoq.__all__)
    assert [getattr(protoq, name).__name__ for name in protoq.__all__] == protoq.__all__
    assert not hasattr(protoq, "Builder")
