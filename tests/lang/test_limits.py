"""Each limit in a process of its own, under a cap on memory, so that a crash or a runaway cannot pass."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")


@pytest.fixture
def run(tmp_path):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))

    def run(source, *flags):
        (tmp_path / "big.pq").write_text(source)
        command = [sys.executable, "-m", "protoq", "run", tmp_path / "big.pq", *flags]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, preexec_fn=capped)

    return run


LAMBDAS = "".join(f"\\x{i} -> " for i in range(2_000))
TOTAL = " + ".join(f"{i % 3} * x{i}" for i in range(2_000))
APPLIED = " ".join(map(str, range(2_000)))
WEIGHTED = str(sum(i % 3 * i for i in range(2_000)))
SPACED = "".join(f"\\y -> let x{i} = y in " for i in range(2_000))

WORKING = {
    "nested lambdas": (f"def f = {LAMBDAS}{TOTAL}\ndef main = id (f 0) {APPLIED[2:]}", WEIGHTED),
    "nested local lambdas": (f"def main = let f = {LAMBDAS}{TOTAL} in f {APPLIED}", WEIGHTED),
    "lambdas between lets": (f"def f = {SPACED[:SPACED.index('let x40 ')]} x0 + 2 * x25 + y\ndef main = f {APPLIED[:APPLIED.index(' 41')]}", "90"),  # noqa: E501
    "chained lets": ("def main = size (box (\\q -> " + "let q = H q in\n" * 20_000 + "q))", "20000"),
    "long list": ("def main = sum [" + ", ".join(["1"] * 100_000) + "]", "100000"),
    "long sum": ("def main = " + " + ".join(["1"] * 20_000), "20000"),
    "long pipeline": ("def main = size (box (\\q -> q" + " |> H" * 5_000 + "))", "5000"),
    "long else-if": ("def f n = " + "".join(f"if n == {i} then {i} else " for i in range(3_000)) + "0\ndef main = f 2999", "2999"),  # noqa: E501
    "many arms": ("def main = 1 + case 2999 of {" + "".join(f"{i} -> {i} | " for i in range(3_000)) + "_ -> 0}", "3000"),  # noqa: E501
    "chain of definitions": ("".join(f"def f{i} = f{i + 1} + 1\n" for i in range(5_000)) + "def f5000 = 0\ndef main = f0", "5000"),  # noqa: E501
    "nested brackets": ("def main = " + "(1 + " * 1000 + "0" + ")" * 1000, "1000"),
    "nested lists": ("def main = " + "[" * 1000 + "]" * 1000, "[" * 1000 + "]" * 1000),
    "deep recursion": ("def down n = if n == 0 then 0 else 1 + down (n - 1)\ndef main = down 1000000", "1000000"),
    "deep closures": ("def wrap n = if n == 0 then id else let f = wrap (n - 1) in \\x -> f x + 1\ndef main = wrap 300000 0", "300000"),  # noqa: E501
    "deep data": ("data N = O | Up N\ndef main = iterate 100000 Up O", "Up (" * 99_999 + "Up O" + ")" * 99_999),
    "deep hierarchy": ("def main = depth (control (invert (iterate 5000 (compose (box H)) (box X))))", "5001"),
    "long number": ("def main = 10 ^ 100000 - 1", "9" * 100_000),
    "long literal": ("def main = 1" + "0" * 100_000 + " / 10 ^ 99999", "10"),
    "many gates": ("def main = size (box (iterate 10000000 H))", "10000000"),
}  # fmt: skip

REFUSED = {
    "lambdas between lets": (f"def main = {SPACED}{TOTAL}", [], "nested too deeply to compile"),
    "brackets": ("def main = " + "(" * 1001 + "0" + ")" * 1001, [], "--max-nesting"),
    "recursion": ("def down n = 1 + down n\ndef main = down 0", [], "--max-recursion"),
    "constant that needs itself": ("def main = main + 1", ["--max-recursion", "1000"], "--max-recursion"),
    "reference recursion": ("def main = main + 1", ["--reference", "--max-recursion", "1000"], "--max-recursion"),
    "gates": ("def loop q = loop (H q)\ndef main = box[Qubit] (\\q -> H (loop q))", ["--max-gates", "100000"], "--max-gates"),  # noqa: E501
    "power": ("def main = 3 ^ 10000000", [], "--max-bits"),
    "squaring": ("def main = iterate 100 (\\n -> n * n) 2", ["--max-bits", "100000"], "--max-bits"),
    "sum": ("def main = 2 ^ 9999999 + 2 ^ 9999999", [], "--max-bits"),
    "memory": ("def grow xs = grow (1 :: xs)\ndef main : Nat = grow []", ["--max-memory", "100000000"], "--max-memory"),
    "file": ("def main = 1", ["--max-file-bytes", "5"], "--max-file-bytes"),
    "type": ("def f0 x = (x, x)\n" + "".join(f"def f{i + 1} x = f{i} (f{i} x)\n" for i in range(40)), [], "type has grown"),  # noqa: E501
}  # fmt: skip


@pytest.mark.parametrize("case", WORKING)
def test_what_must_work(run, case):
    source, expected = WORKING[case]
    result = run(source)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.strip() == expected


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_refused_names_its_limit(run, case):
    source, flags, named = REFUSED[case]
    result = run(source, *flags)
    assert result.returncode == 1
    assert named in result.stderr
    assert "Traceback" not in result.stderr
    assert len(result.stderr) < 1000


def test_a_flag_raises_a_limit(run):
    assert run("def main = " + "(" * 1500 + "7" + ")" * 1500, "--max-nesting", "2000").stdout == "7\n"
