import subprocess
import sys

import pytest

import protoq
from protoq.resources.limits import current_limits, read_size

SIZES = {"4096": 4096, "1,000": 1000, "12 B": 12, "2k": 2048, "500M": 524288000, "4G": 4294967296,
         "4 GB": 4294967296, "1.5GiB": 1610612736, "1t": 1099511627776}  # fmt: skip
DENSE = "box[Qubit^26] (map (\\q -> H (T (H q))))"


def test_sizes():
    assert {text: read_size(text) for text in SIZES} == SIZES
    assert {read_size(text) for text in ("", "G", "-1G", "1.5", "1,5G", "4X", "4GG", "1e9")} == {None}
    with protoq.limits(memory="4G", file_bytes="1K"):
        assert (current_limits().memory, current_limits().file_bytes) == (2**32, 1024)
    with pytest.raises(protoq.ProtoqError, match="such as"), protoq.limits(memory="lots"):
        pass


def test_the_flag_takes_a_size(cli):
    assert "limit of 1 MiB" in cli("sim", "-e", DENSE, "--state", "--max-memory", "1M").err
    refused = cli("run", "-e", "1", "--max-memory", "lots")
    assert (refused.status, "such as 500M" in refused.err) == (2, True)


def under_ulimit(flag, megabytes, *words):
    if sys.platform != "linux":
        pytest.skip("needs Linux, which enforces `ulimit`")
    shell = ["bash", "-c", f'ulimit {flag} {megabytes * 1024} && exec "$@"', "bash"]
    return subprocess.run([*shell, sys.executable, "-m", "protoq", *words], capture_output=True, text=True, timeout=200)


@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_a_ulimit_is_named_and_the_flag_does_not_pass_it(flag):
    done = under_ulimit(flag, 600, "sim", "-e", DENSE, "--state", "--max-memory", "64G")
    assert done.returncode == 1
    assert f"`ulimit {flag}` holds this process to 600 MiB" in done.stderr


@pytest.mark.parametrize(("megabytes", "status", "said"), [(1000, 0, "proved:"), (400, 3, "`ulimit -v` does not")])
def test_decision_diagrams_fit_a_ulimit_or_give_way(megabytes, status, said, tmp_path):
    (file := tmp_path / "add.pq").write_text(
        "import arith\nimport oracles\ndef ws = pair (nat 32) (nat 32)\n"
        "check adder 32 |= maps ws ws (\\(a, b) -> (a, a + b))"
    )
    done = under_ulimit("-v", megabytes, "check", file)
    assert (done.returncode, said in done.stdout) == (status, True), done.stdout + done.stderr
