"""Which bits of an OpenQASM 3 program have a value that is known as the circuit is built."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from protoq.formats.qasm_in.values import Bits
from protoq.formats.registers.formulas import Formula, Stored


class Memory:
    """It keeps a journal, so that a branch or a pass of a loop costs only as much as it reads and writes."""

    def __init__(self) -> None:
        self.known: dict[int, bool] = {}
        self.writes: list[tuple[int, bool | None]] = []
        """Each bit that was written, with what was known of it before."""
        self.reads: list[int] = []
        """Each bit whose known value was used."""

    def read(self, bits: Bits) -> Bits:
        word = list(bits.word)
        for position, bit in enumerate(word):
            if isinstance(bit, Stored) and bit.bit in self.known:
                word[position] = self.known[bit.bit]
                self.reads.append(bit.bit)
        return replace(bits, word=word)

    def write(self, bits: Iterable[int], values: Sequence[Formula | None]) -> None:
        for bit, value in zip(bits, values, strict=True):
            self.writes.append((bit, self.known.pop(bit, None)))
            if isinstance(value, bool):
                self.known[bit] = value

    def forget(self, bits: Sequence[int]) -> None:
        self.write(bits, [None] * len(bits))

    def before(self, mark: int) -> dict[int, bool | None]:
        """What was known, when there had been so many writes, of each bit that has been written since."""
        return dict(reversed(self.writes[mark:]))

    def undo(self, mark: int) -> list[int]:
        """Know again what was known at the mark, and give the bits written since."""
        earlier = self.before(mark)
        self.write(earlier, list(earlier.values()))
        return list(earlier)

    def watch(self, bit_count: int) -> Callable[[], bool]:
        """A test of whether any of the first so many bits has since been used as a constant, and has changed."""
        writes, reads = len(self.writes), len(self.reads)

        def is_stale() -> bool:
            earlier = self.before(writes)
            changed = {bit for bit, value in earlier.items() if bit < bit_count and self.known.get(bit) != value}
            return not changed.isdisjoint(self.reads[reads:])

        return is_stale
