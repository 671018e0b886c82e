"""Feeds mutated examples and generated text to each parser and checker. Only `ProtoqError` may come out.

    python -m tests.fuzz.fuzzer TARGET SECONDS [FIRST_SEED]

runs one target for that much processor time, and prints each input that gives another exception or hangs.
"""

import contextlib
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
from functools import cache
from pathlib import Path

import protoq
from protoq.api.loading import load_source
from protoq.diagnostics import Source
from tests.fuzz.circuits import CIRCUITS
from tests.lang.generator import Generator, unmarked

ROOT = Path(__file__).parent.parent.parent
SECONDS_TO_HANG = 20
TOKEN = re.compile(r'"[^"\n]*"|[\w\']+(?:\.\d+)?|\s+|[-+*/<>=:|&]{2}|.')
ODDITIES = [
    *["0", "1", "2", "-1", "0.0", "1e308", "1e-320", "1e999", "nan", "inf", "9" * 25, "9" * 5000, "65536", '""', '"'],
    *["(", ")", "[", "]", "{", "}", "{-", "-}", "--", "\n", "\\", "λ", "→", "\u200b", "\x1b", "é", "²", "٣", "𝜃", "_"],
]  # fmt: skip


class Hang(BaseException):
    pass


@contextlib.contextmanager
def deadline(seconds):
    def expire(*_):
        raise Hang

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def briefly(work):
    """Run a program, which unlike a checker may rightly loop for ever."""
    with contextlib.suppress(Hang, protoq.ProtoqError), deadline(0.5):
        return work()


@cache
def samples(target):
    if target in CIRCUITS:
        return [(text, ROOT / f"sample.{target}") for text in CIRCUITS[target]]
    if target == "claim":
        texts = [text for text, _ in samples("pq")]
        return [(claim, None) for text in texts for claim in re.findall(r"^check .*? : (.*)$", text, re.MULTILINE)]
    paths = sorted(path for folder in ("examples", "tests") for path in (ROOT / folder).rglob(f"*.{target}"))
    found = [(path.read_text(encoding="utf-8", errors="replace"), path) for path in paths]
    return found + [sample for sample in found if "examples" in sample[1].parts] * 3


@cache
def vocabulary(target):
    return sorted({token for text, _ in samples(target) for token in tokens(text) if token.strip()})


def tokens(text):
    return TOKEN.findall(re.sub(r"(--|#)[^\n]*", "", text))


def kind(token):
    return token[0].isdigit(), token[0].isupper(), token[0].islower()


def generate(target, rng):
    text, path = rng.choice(samples(target))
    words = vocabulary(target)
    roll = rng.random()
    if roll < 0.08:
        return " ".join(rng.choices(words + ODDITIES, k=rng.randint(1, 25))), path
    if roll < 0.2 and target == "pq":
        text = unmarked(Generator(rng).program()[0])
    pieces = tokens(text) or [" "]
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        at = rng.choice([i for i, piece in enumerate(pieces) if piece.strip()] or [0])
        other, length = rng.randrange(len(pieces)), rng.randint(1, 12)
        alike = [word for word in rng.choice([pieces, words]) if word and kind(word) == kind(pieces[at] or " ")]
        match rng.randrange(8):
            case 0:
                pieces[at] = " "
            case 1:
                pieces[at] = rng.choice(ODDITIES)
            case 2:
                pieces.insert(at, rng.choice(words) + " ")
            case 3:
                pieces[at:at] = pieces[other : other + length]
            case 4:
                lines = "".join(pieces).splitlines(keepends=True)
                lines.insert(rng.randrange(len(lines)), lines[rng.randrange(len(lines))])
                del lines[rng.randrange(len(lines))]
                pieces = TOKEN.findall("".join(lines)) or [" "]
            case _:
                pieces[at] = rng.choice(alike or words)
    return "".join(pieces), path


def exercise(target, text, path, rng):
    if target == "claim":
        gate = rng.choice(["T", "CNOT", "CCX", "measure", "\\(a, b) -> CZ (H a, RZ 0.3 b)", "box[Qubit^7] (map H)"])
        circuit = protoq.loads("").circuit(gate)
        return circuit.check(text) if rng.random() < 0.7 else circuit.infer(text.split("->")[0])
    if target == "toml":
        with tempfile.TemporaryDirectory() as folder:
            (chip := Path(folder, "chip.toml")).write_text(text, encoding="utf-8")
            return protoq.loads("").circuit("\\(a, b) -> CNOT (H a, b)").schedule(chip).to_dict()
    program = load_source(Source.of(text, path.name, path), target)
    program._outline()
    if target == "pq":
        compiled, reference = briefly(program.eval), briefly(lambda: program.eval(reference=True))
        assert compiled is None or reference in (None, compiled) or repr(compiled) == repr(reference)
        briefly(lambda: load_source(Source.of(text, path.name, path), target, unchecked=True).eval())
        return briefly(program.check)
    program.check()
    return briefly(lambda: program.run(seed=1)) if target == "pqh" else program.circuit().count()


def fuzz(target, seed):
    """The input and the report of a failure, or None."""
    rng = random.Random(f"{target} {seed}")
    text, path = generate(target, rng)
    try:
        with deadline(SECONDS_TO_HANG), protoq.limits(gates=200_000, recursion=20_000, terms=50_000, memory=2**30):
            try:
                exercise(target, text, path, rng)
            except protoq.ProtoqError as error:
                assert str(error).startswith("error: ")
                if target == "pq":
                    briefly(lambda: load_source(Source.of(text, path.name, path), target, unchecked=True).eval())
    except (Exception, Hang):
        return text, traceback.format_exc(limit=-6)
    return None


TARGETS = ["pq", "sg", "pqh", "pstt", "claim", "toml", *CIRCUITS]

if __name__ == "__main__":
    warnings.simplefilter("ignore", protoq.ProtoqWarning)
    target, seconds, first = sys.argv[1], float(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 1000
    seed, seen = first, set()
    while time.process_time() < seconds:
        if (failure := fuzz(target, seed)) and (place := tuple(re.findall(r"line \d+", failure[1])[-2:])) not in seen:
            seen.add(place)
            print(f"--- {target}, seed {seed}\n{failure[0][:2000]}\n{failure[1][-2000:]}", flush=True)
        seed += 1
    print(f"{target}: {seed - first} inputs in {seconds:g} s, {len(seen)} kinds of failure")
    sys.exit(bool(seen))
