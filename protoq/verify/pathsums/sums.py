"""A sum, over Boolean variables, of a phase that is a polynomial in them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from protoq.verify.algebra.reals import EIGHTH, TURN
from protoq.verify.flat import HALF_TURN
from protoq.verify.rotations.words import ROUNDING

Monomial = frozenset[int]
"""A product of variables."""
ONE: Monomial = frozenset()

_MASK = TURN - 1
_SIXTEENTH = EIGHTH // 2


class PathSum:
    """√2 to the power `root_twos`, times the sum over the variables that are not pinned of the phase in `terms`.

    Every variable stands for the value of some wire at some time, in the Z or the X basis. So to drop a term of angle ε
    is to put a product of projectors, weighted by at most ε, into the circuit, which moves it by no more than that.
    """

    def __init__(self, rounding: bool = False) -> None:
        self.terms: dict[Monomial, int] = {}
        self.uses: dict[int, set[Monomial]] = {}
        """Every variable, with the terms that it is in."""
        self.pinned: set[int] = set()
        self.markers: set[int] = set()
        """Pinned variables that each multiply the value of an output, whose variables are then not summed out."""
        self.root_twos = 0
        self.vanishes = False
        self.touched: set[int] = set()
        """The variables whose terms have changed since the rules last looked."""
        self.rounding = rounding
        """Whether to drop what is left when two angles all but cancel."""
        self.slack = 0
        """The total of the angles dropped."""
        self._count = 0

    def variable(self, *, pinned: bool = False) -> int:
        self._count += 1
        self.uses[self._count] = set()
        self.touched.add(self._count)
        if pinned:
            self.pinned.add(self._count)
        return self._count

    def add(self, monomial: Monomial, angle: int) -> None:
        terms, uses = self.terms, self.uses
        if (before := terms.get(monomial)) is None:
            if angle := angle & _MASK:
                terms[monomial] = angle
                for variable in monomial:
                    uses[variable].add(monomial)
        else:
            angle += before
            if self.rounding and monomial and abs(excess := off_the_grid(angle)) <= ROUNDING:
                self.slack += abs(excess)
                angle -= excess
            if angle := angle & _MASK:
                terms[monomial] = angle
            else:
                del terms[monomial]
                for variable in monomial:
                    uses[variable].remove(monomial)
        self.touched |= monomial

    def add_parity(self, parts: Sequence[Monomial], angle: int, factor: Monomial = ONE) -> None:
        """Add the angle where `factor` is 1 and an odd number of the parts are, by a ⊕ b = a + b - 2ab."""
        if not (doubled := -2 * angle & _MASK):
            for part in parts:
                self.add(factor | part, angle)
            return
        for index, part in enumerate(parts):
            self.add(product := factor | part, angle)
            if index:
                self.add_parity(parts[:index], doubled, product)

    def remove(self, variable: int) -> list[tuple[Monomial, int]]:
        """Take a variable out with its terms, and give what it was multiplied by in each."""
        terms, uses, alone, taken = self.terms, self.uses, {variable}, []
        for monomial in uses.pop(variable):
            rest = monomial - alone
            taken.append((rest, terms.pop(monomial)))
            for other in rest:
                uses[other].remove(monomial)
            self.touched |= rest
        return taken

    def substitute(self, variable: int, parts: Sequence[Monomial]) -> None:
        """Put the parity of some monomials in place of a variable."""
        if ONE in parts:
            parts = [part for part in parts if part]
            for rest, angle in self.remove(variable):
                self.add(rest, angle)
                self.add_parity(parts, -angle, rest)
        else:
            for rest, angle in self.remove(variable):
                self.add_parity(parts, angle, rest)

    def require(self, parts: Iterable[Monomial], *, pinned: bool = False) -> int:
        """Keep only the paths on which a parity is 0. It is the mean of a sign over a new variable, which is given."""
        multiplier = self.variable(pinned=pinned)
        self.add_parity(list(parts), HALF_TURN, frozenset([multiplier]))
        self.root_twos -= 2
        return multiplier

    def name(self, parts: Iterable[Monomial]) -> int:
        """A pinned variable that equals a parity."""
        variable = self.variable(pinned=True)
        self.require([*parts, frozenset([variable])])
        return variable

    def watch(self, parts: Iterable[Monomial]) -> int:
        """A marker for a parity, whose terms follow it through every substitution."""
        self.markers.add(marker := self.variable(pinned=True))
        self.add_parity(list(parts), HALF_TURN, frozenset([marker]))
        return marker

    def read(self, marker: int) -> frozenset[Monomial]:
        """What the parity has become. The marker is gone afterwards."""
        self.markers.remove(marker)
        self.pinned.remove(marker)
        return frozenset(monomial for monomial, _ in self.remove(marker))

    def release(self, variables: Iterable[int]) -> None:
        """Sum over variables that were pinned."""
        self.pinned.difference_update(variables)
        self.touched |= self.uses.keys()

    def round_off(self, most: int) -> None:
        for monomial, angle in list(self.terms.items()):
            if monomial and 0 < abs(excess := off_the_grid(angle)) <= most:
                self.slack += abs(excess)
                self.add(monomial, -excess)

    def part(self, variables: Collection[int]) -> PathSum:
        """The sum over some variables, which share no term with the others."""
        part = PathSum()
        part.uses = {variable: set(self.uses[variable]) for variable in variables}
        part.terms = {monomial: self.terms[monomial] for used in part.uses.values() for monomial in used}
        part._count = self._count
        return part

    def components(self) -> Iterator[list[int]]:
        """The groups of variables that terms link."""
        unseen = set(self.uses)
        while unseen:
            group = [unseen.pop()]
            for variable in group:
                for monomial in self.uses[variable]:
                    if found := monomial & unseen:
                        unseen -= found
                        group += found
            yield group

    def multiply_by_conjugate(self) -> None:
        """Become the squared modulus. The pinned variables are common to the two factors."""
        twin = {old: old if old in self.pinned else self.variable() for old in list(self.uses)}
        self.rounding = False
        for monomial, angle in list(self.terms.items()):
            self.add(frozenset(map(twin.__getitem__, monomial)), -angle)
        self.root_twos *= 2


def off_the_grid(angle: int) -> int:
    """By how much an angle passes the nearest eighth of a turn."""
    return (angle + _SIXTEENTH) % EIGHTH - _SIXTEENTH
