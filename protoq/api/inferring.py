"""The methods of the public `Circuit` class that infer and check stabilizer types."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from protoq.api.report import Check
from protoq.api.view import CircuitView, ClaimScope
from protoq.circuit.circuit import Circuit
from protoq.circuit.meta import ancillas_among_outputs, with_ancillas, with_inputs_set
from protoq.diagnostics import ProtoqError, Source, Span
from protoq.diagnostics.warning import warn

if TYPE_CHECKING:
    from protoq.verify.claims.syntax import Names
    from protoq.verify.claims.types import Type


@dataclass(frozen=True)
class Inference:
    """A circuit's stabilizer type, in the syntax of a `check`.

    From an assumption, `type` is that of the outputs, and `separable` lists groups of outputs, each in a pure state of
    its own. Otherwise `type` is an arrow for X and for Z on each input, `separable` is None, and `t_lower_bound` is the
    fewest T gates that the arrows allow to a Clifford+T circuit without ancillas, or None where they give no bound.
    `steps` pairs each gate with the type after it, if they were asked for.
    """

    type: str
    separable: list[list[int]] | None = None
    t_lower_bound: int | None = None
    steps: tuple[tuple[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `protoq infer --json` prints."""
        facts = {"t_lower_bound": self.t_lower_bound} if self.separable is None else {"separable": self.separable}
        steps = {"steps": [{"gate": gate, "type": after} for gate, after in self.steps]} if self.steps else {}
        return {"type": self.type, **facts, **steps}


class Inferring(CircuitView):
    def infer(
        self, assumption: str | None = None, *, explain: bool = False, program: ClaimScope | None = None
    ) -> Inference:
        """What the circuit makes of a stabilizer type such as `"ZI & IZ"`, or of X and Z on each wire.

        `explain` adds the type after each gate. The `stabilizer` names of `program` may be used in the assumption.
        """
        from protoq.verify.claims.types import Reader
        from protoq.verify.infer import beginnings

        circuit, span, assumed = self._circuit, None, None
        if assumption is not None:
            span = _text(assumption, "<assumption>")
            assumed = Reader(span, _names(program), circuit.input_types, circuit.output_types).assumption()
        whole = _infer(circuit, assumed, span)
        steps = tuple(
            (" ".join([gate.name, *map(str, wires)]), _infer(part, assumed, span).type)
            for gate, wires, part in (beginnings(circuit) if explain else ())
        )
        return Inference(whole.type, whole.separable, whole.t_lower_bound, steps)

    def check(self, claim: str, *, program: ClaimScope | None = None) -> Check:
        """Decide a claim such as `"ZI & IZ -> XX & ZZ"`, which may use the `stabilizer` names of `program`."""
        from protoq.api.claims import decide_type

        span = _text(claim, "<claim>")
        return decide_type(self._circuit, span, _names(program), span)

    def check_equal(
        self, other: CircuitView, *, within: float | None = None, ancillas: bool | Literal["in-place"] = False
    ) -> Check:
        """Decide whether another circuit does the same up to a global phase, or is `within` a distance of doing so.

        Wires are matched by position, however each circuit groups them. With `ancillas`, the last qubits that one has
        beyond the other's start in |0⟩ and must end there. With `"in-place"`, each qubit that one starts and gives,
        as a `.qc` file does, starts the same in the other, which takes it as an input in that place.
        """
        from protoq.api.claims import decide_by_position, require_error

        if not isinstance(other, CircuitView):
            raise ProtoqError(f"`check_equal` takes a circuit, and not `{type(other).__name__}`")
        error = None if within is None else require_error(within)
        claim = _text("left ~ right" if error is None else f"left ~[{error:g}] right", "<claim>")
        left, right = _matched(self._circuit, other._circuit, ancillas)
        return decide_by_position(left, right, claim, error)


def _matched(left: Circuit, right: Circuit, ancillas: bool | str) -> tuple[Circuit, Circuit]:
    if not ancillas:
        return left, right
    on_left, on_right = ancillas_among_outputs(right, left), ancillas_among_outputs(left, right)
    if ancillas == "in-place":
        return with_inputs_set(left, on_left), with_inputs_set(right, on_right)
    if isinstance(ancillas, str):
        raise ProtoqError(f'`ancillas` is true, false or `"in-place"`, and not `{ancillas!r}`')
    shared = min(len(left.input_types), len(right.input_types)), min(len(left.outputs), len(right.outputs))
    if any(place < shared[0] for place in on_left | on_right):
        advice = "that is right for an export; for a `.qc` file and its twin, use `--ancillas-in-place`"
        warn("the last inputs are taken for the ancillas, which the narrower side gives in other places", help=advice)
    return with_ancillas(left, *shared), with_ancillas(right, *shared)


def _infer(circuit: Circuit, assumption: Type | None, span: Span | None) -> Inference:
    from protoq.verify.infer import images, output_type

    if assumption is not None:
        return Inference(*output_type(circuit, assumption, span))
    arrows, bound = images(circuit)
    return Inference(" & ".join(arrows), t_lower_bound=bound)


def _text(text: str, name: str) -> Span:
    if not isinstance(text, str):
        raise ProtoqError(f'a stabilizer type is a string such as "XX & ZZ", and not `{type(text).__name__}`')
    return Source.of(text, name).whole()


def _names(program: ClaimScope | None) -> Names:
    if program is not None and not isinstance(program, ClaimScope):
        raise ProtoqError(f"`program` is what `protoq.load` gives, and not `{type(program).__name__}`")
    return {} if program is None else program._stabilizers()
