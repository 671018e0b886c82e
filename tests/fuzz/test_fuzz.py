import signal

import pytest

from tests.fuzz.fuzzer import TARGETS, fuzz


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="a hang is found with a POSIX timer")
@pytest.mark.parametrize("target", TARGETS)
def test_no_input_gives_a_traceback_or_hangs(target):
    assert [failure for seed in range(150) if (failure := fuzz(target, seed))] == []
