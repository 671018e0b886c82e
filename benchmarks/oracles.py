"""Counts the Toffoli gates of oracles, builds SHA-256, and proves the contracts of the library's arithmetic."""

import time
from collections.abc import Callable, Iterator
from math import gcd
from pathlib import Path
from random import Random

import protoq
from benchmarks.measuring import Row, python, under

_HEAD = """
import oracles
import arith
def words n = pair (nat n) (nat n)
def power n x a m =
  fst (foldr (\\one (y, square) -> (if one then y * square % m else y, square * square % m)) (1, a) (to_bits n x))
"""
_SHA256 = Path(__file__).parent.parent / "examples/oracles/sha256.pq"
_PROOF_SECONDS = 30


def _toffolis(function: str, n: int, result: str) -> int:
    oracle = protoq.loads(_HEAD).circuit(f"xor_oracle (words {n}) ({result}) (\\(x, y) -> {function})")
    return oracle.count().gates["CCX"]


def _seconds(claim: str) -> float:
    """Infinity unless it is proved."""
    start = time.perf_counter()
    with protoq.limits(seconds=_PROOF_SECONDS):
        proved = protoq.loads(f"{_HEAD}check {claim}").check().ok
    return time.perf_counter() - start if proved else float("inf")


def _modmul(n: int, a: int, m: int) -> str:
    return f"modmul {n} {a} {m} |= maps_if (nat {n}) (nat {n}) (\\y -> y < {m}) (\\y -> y * {a} % {m})"


def _modexp(n: int, a: int, m: int) -> str:
    code = f"(pair (nat {2 * n}) (nat {n}))"
    meaning = f"\\(x, y) -> (x, y * power {2 * n} x {a} {m} % {m})"
    return f"modexp {n} {a} {m} |= maps_if {code} {code} (\\(_, y) -> y < {m}) ({meaning})"


def _at_random(claim: Callable[[int, int, int], str], n: int, seed: int) -> str:
    """An odd modulus of n bits, and a multiplier coprime to it none of whose repeated squares is 1."""
    rng = Random(seed)
    while True:
        m, a = rng.randrange(2 ** (n - 1) + 1, 2**n, 2), rng.randrange(2, 2 ** (n - 1))
        if gcd(a, m) == 1 and pow(a, 4**n, m) != 1:
            return claim(n, a, m)


def _widest(name: str, claim: Callable[[int, int, int], str], widths: range) -> Row:
    reached = "none"
    for n in widths:
        if (seconds := _seconds(_at_random(claim, n, 0))) > _PROOF_SECONDS:
            break
        reached = f"{n} bits, in {seconds:.3g} s"
    return Row(f"The widest `{name}` proved in {_PROOF_SECONDS} s", reached, "reported", None)


def run() -> Iterator[Row]:
    n = 64
    for function, result, most in [
        ("x < y", "bool", 2 * n),
        ("x + y", f"nat {n + 1}", 2 * n),
        ("x * y", f"nat {n}", 2 * n * n),
    ]:
        count = _toffolis(function, n, result)
        yield Row(f"Toffoli gates for `{function}`, {n} bits to `{result}`", f"{count:,}", f"{most:,}", count <= most)
    count = _toffolis("x * y", n, f"nat {2 * n}")
    yield Row(f"Toffoli gates for `x * y`, {n} bits to `nat {2 * n}`", f"{count:,}", "reported", None)

    start = time.perf_counter()
    sha256 = protoq.load(_SHA256).circuit("circuit")
    yield under("Building SHA-256's compression", time.perf_counter() - start, 20)
    count = sha256.count().gates["CCX"]
    yield Row("Its Toffoli gates", f"{count:,}", "50,000", count <= 50_000)

    adds = "adder 2048 |= maps (words 2048) (words 2048) (\\(a, b) -> (a, a + b))"
    yield under("`adder 2048` adds", _seconds(adds), 10)
    m = Random(0).getrandbits(256) | 1 << 255
    meaning = f"(\\(a, b) -> a < {m} && b < {m}) (\\(a, b) -> (a, (a + b) % {m}))"
    yield under(
        "`modadd 256 m` adds modulo m", _seconds(f"modadd 256 {m} |= maps_if (words 256) (words 256) {meaning}"), 10
    )
    slowest = max(_seconds(_at_random(_modmul, 12, seed)) for seed in range(10))
    yield under("`modmul 12` multiplies: the slowest of 10 multipliers", slowest, _PROOF_SECONDS)
    yield under("`modexp 6` exponentiates", _seconds(_at_random(_modexp, 6, 0)), _PROOF_SECONDS)
    yield _widest("modmul", _modmul, range(20, 33, 2))
    yield _widest("modexp", _modexp, range(7, 12))

    loads = "import sys, protoq; protoq.loads('import arith').eval('adder 8'); print(*sys.modules)"
    extra = [name for name in python("-c", loads).split() if name.startswith("protoq.logic")]
    yield Row("Modules of `protoq.logic` that a program with no oracle loads", str(len(extra)), "none", not extra)
