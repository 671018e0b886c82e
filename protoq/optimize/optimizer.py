"""`optimize` and `minimize_t`: the passes in their order, once for each subcircuit that is not opened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf

from protoq.circuit import gates
from protoq.circuit.assertions import EQUAL_TO
from protoq.circuit.circuit import Action, Barrier, Call, Circuit
from protoq.circuit.hierarchy import resolve
from protoq.optimize.cancelling import absorb_hadamards, cancel_gates
from protoq.optimize.constants import propagate_constants
from protoq.optimize.merging import merge_rotations
from protoq.optimize.opening import Plan
from protoq.optimize.operations import ENDS, TURNS, Body, plain_gate
from protoq.optimize.permutations import shorten_permutations
from protoq.optimize.recognition import recognize_toffolis
from protoq.optimize.resynthesis import resynthesize
from protoq.optimize.reuse import cancel_across_ancillas
from protoq.optimize.toffolis import find_ands, measure_out, spell_toffolis
from protoq.resources.limits import collector_paused
from protoq.resources.progress import progress

_ROUNDS = 8
_WORTH_ANOTHER_ROUND = 0.99


def optimize(circuit: Circuit) -> Circuit:
    """The same linear map, global phase included, in no more gates and no more T gates than `decompose` takes."""
    if "optimized" not in circuit.memo:
        plan = Plan(circuit)
        circuit.memo["optimized"] = _improve_each(plan, lambda part, body: _optimized(body, plan.own_size(part)))
    result: Circuit = circuit.memo["optimized"]
    return result


def minimize_t(circuit: Circuit) -> Circuit:
    """The same on every input for which the circuit is clean, in the fewest T gates found."""
    if "minimized" not in circuit.memo:
        plan = Plan(circuit)
        measuring = any(plain_gate(action) in ENDS for part in plan.circuits for action in part.uses)
        circuit.memo["minimized"] = _improve_each(
            plan, lambda part, body: _minimized(body, plan.own_size(part), measuring), exact=not measuring
        )
    result: Circuit = circuit.memo["minimized"]
    return result


def _improve_each(plan: Plan, improve: Callable[[Circuit, Body], Body], exact: bool = True) -> Circuit:
    improved: dict[Circuit, Circuit] = {}
    with collector_paused(), progress("optimising", sum(map(plan.own_size, plan.kept))) as task:
        for circuit in plan.kept:
            body, outputs, wire_count = plan.open(circuit)
            body = improve(circuit, body)
            actions = [action for action, _ in body.operations]
            calls: dict[Action, Action] = {
                action: Call(improved[resolve(action)], repeats=action.repeats)
                for action in set(actions)
                if isinstance(action, Call) and not isinstance(action, Barrier)
            }
            actions = [calls.get(action, action) for action in actions]
            if conjugation := exact and plan.sealed(circuit):
                actions[2] = Call(improved[resolve(circuit.calls[0])], inverted=True)
            improved[circuit] = replace(
                circuit, actions=actions, operands=[wires for _, wires in body.operations], outputs=outputs,
                wire_count=wire_count, phase=body.phase.radians(period=16), conjugation=conjugation,
            )  # fmt: skip
            if exact:
                improved[circuit].memo[EQUAL_TO] = circuit.memo.get(EQUAL_TO, circuit)
            task.advance(plan.own_size(circuit))
    return improved[plan.kept[-1]]


def _optimized(body: Body, most_gates: int) -> Body:
    return _cheapest(_simplified(body), most_gates)


def _minimized(body: Body, most_gates: int, measuring: bool) -> Body:
    body = _simplified(body)
    best = _cheapest(body, most_gates)
    if measuring and body.count(gates.CCX) and (measured := measure_out(body)):
        best = min(best, _cheapest(measured), key=_tcount)
    while _tcount(best) and _tcount(shorter := resynthesize(best)) < _tcount(best):
        gain, best = _tcount(shorter) / _tcount(best), _merged(shorter)
        if gain >= _WORTH_ANOTHER_ROUND:
            break
    return best


def _simplified(body: Body) -> Body:
    """What can be done while Toffoli gates are whole."""
    body = cancel_across_ancillas(recognize_toffolis(body))
    return _repeated(lambda body: cancel_gates(propagate_constants(absorb_hadamards(body))), body)


def _cheapest(body: Body, most_gates: float = inf) -> Body:
    """Fewer Toffoli gates may merge less well, so try the permutations shortened and as they are."""
    best = _spelled(body, most_gates)
    if body.count(gates.CCX) > 1 and (shorter := shorten_permutations(body)):
        other = _spelled(_simplified(shorter), most_gates)
        if _tcount(other) < _tcount(best) and len(other.operations) <= most_gates:
            return other
    return best


def _spelled(body: Body, most_gates: float) -> Body:
    """An AND saves three T gates that might have cancelled three others, so try with them and without."""
    if not body.count(gates.CCX, gates.CCZ):
        return _merged(body)
    ands = find_ands(body)
    best = _merged(spell_toffolis(body, ands))
    if ands and _tcount(whole := merge_rotations(spell_toffolis(body, {}))) < _tcount(best):
        whole = _tidied(whole)
        if len(whole.operations) <= most_gates:
            return whole
    return best


def _merged(body: Body) -> Body:
    return _tidied(merge_rotations(body) if body.count(gates.T, gates.TDG, gates.RZ) else body)


def _tidied(body: Body) -> Body:
    def tidy(body: Body) -> Body:
        body = cancel_gates(body)
        return absorb_hadamards(merge_rotations(body, cliffords=True) if body.count(gates.RZ, *TURNS) else body)

    return _repeated(tidy, body)


def _repeated(improve: Callable[[Body], Body], body: Body) -> Body:
    for _ in range(_ROUNDS):
        before, body = len(body.operations), improve(body)
        if len(body.operations) >= before * _WORTH_ANOTHER_ROUND:
            break
    return body


def _tcount(body: Body) -> int:
    return body.count(gates.T, gates.TDG)
