"""The five rules of modes, each with a message that shows the chain from the cause to the offending use."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.hybrid import core
from protoq.hybrid.core import Body, Expression, Read, Statement
from protoq.hybrid.dependence import Demand, Dependence, Node, chain

RULES = {
    1: "rule 1: a qubit reference is at mode C",
    2: "rule 2: a gate's parameter is at mode C or R, never Q",
    3: "rule 3: a kernel may compute with its measurements, but no quantum instruction may depend on the result",
    4: "rule 4: control around a quantum instruction is unrolled, so its conditions and bounds are at mode C",
    5: "rule 5: the qubits of one gate are all different",
}

_STATE_IS_KEPT = "qubits keep their state from one kernel to the next"
_LONGEST_CHAIN_SHOWN = 8


def check_kernel(kernel: Body, unrolled: bool = False) -> set[Statement]:
    """Hold a kernel to rules 1 to 4, and give the assignments and declarations that its angles need.

    Before it is unrolled, an angle that depends on a measurement only if two indices turn out equal is let through.
    """
    dependence = Dependence(kernel)
    cleared: set[Node] = set()
    for demand in dependence.demands:
        if demand.role == "angle":
            if path := chain(demand.node, cleared, provisional=unrolled):
                raise _measured(demand, path)
        elif core.first_dynamic(demand.expression) or isinstance(demand.statement, core.While):
            path = chain(demand.node, set(), provisional=True)
            raise _measured(demand, path) if path else _dynamic(demand)
    return {statement for statement, node in dependence.writes.items() if node in cleared}


def require_constant(expression: Expression, role: str) -> Expression:
    if read := core.first_dynamic(expression):
        raise ProtoqError(
            f"{role} must be known at compile time",
            read.span,
            _at_mode_r(read),
            also=_declaration(read),
            notes=[RULES[1]] if expression.type is core.Type.QUBIT else [],
            help="build it from literals and other constants",
        )
    return expression


def require_distinct(name: str, qubits: Sequence[tuple[int, Span]], spell: Callable[[int], str]) -> None:
    """Rule 5, for each qubit's number with the place that names it."""
    first: dict[int, Span] = {}
    for qubit, span in qubits:
        if qubit in first:
            raise ProtoqError(
                f"`{name}` takes the same qubit twice",
                span,
                f"`{spell(qubit)}` again",
                also=[Label(first[qubit], f"`{spell(qubit)}` is taken here")],
                notes=[RULES[5]],
                help="give it different qubits",
            )
        first[qubit] = span


def _measured(demand: Demand, path: list[Node]) -> ProtoqError:
    """The error for a use at mode Q."""
    span = demand.expression.span
    also = _chain_labels(path, span)
    match demand.role:
        case "qubit":
            title, rule = "a qubit reference depends on a measurement", 1
            help = "after this kernel, choose with `if` among kernels that each name their qubits"
        case "control":
            title, rule = "a quantum instruction depends on a measurement of its own kernel", 3
            help = f"decide between kernels, with `{_keyword(demand)} ... {{ invoke {{ ... }} }}`; {_STATE_IS_KEPT}"
            also.append(_governed(demand))
        case _:
            title, rule = "a gate's parameter depends on a measurement of its own kernel", 2
            help = f"end the kernel after the measurement and start another; {_STATE_IS_KEPT}"
    return ProtoqError(title, span, "this is at mode Q", also=also, notes=[RULES[rule]], help=help)


def _chain_labels(path: list[Node], use: Span) -> list[Label]:
    texts: dict[Span, str] = {}
    cause = "the measurement"
    for node in path:
        if node.span is None or node.span == use:
            continue
        match node.kind:
            case "measurement":
                text = "measured here"
            case "write":
                name = f"`{' '.join(node.span.text.split())}`"
                text, cause = f"{name} depends on {cause}", name
            case "next pass":
                text = f"this loop carries {cause} into its next pass"
            case kind:
                text, cause = f"this {kind} depends on {cause}", f"the {kind}"
        texts.setdefault(node.span, text)
    labels = [
        Label(span, f"({step}) {text}" if len(texts) > 1 else text)
        for step, (span, text) in enumerate(texts.items(), 1)
    ]
    half = _LONGEST_CHAIN_SHOWN // 2
    return labels if len(labels) <= _LONGEST_CHAIN_SHOWN else labels[:half] + labels[-half:]


def _dynamic(demand: Demand) -> ProtoqError:
    """The error for a use at mode R where mode C is needed."""
    read = core.first_dynamic(demand.expression)
    span, label = (read.span, _at_mode_r(read)) if read else (demand.expression.span, "a `while` is never unrolled")
    also = _declaration(read) if read else []
    if demand.role == "argument":
        help = "make it a `const`; only a real may change at run time, so write `real(...)` if this is an angle"
        return ProtoqError(
            "a parameter of an imported circuit must be known at compile time", span, label, also=also, help=help
        )
    if demand.role == "qubit":
        help = "index with constants, or with the counter of a `for` that is inside the kernel"
        if read and read.variable.keyword == "for":
            help = "a kernel is one fixed block, so put the loop inside it: `invoke { for ... { ... } }`"
        title = "a qubit reference must be known at compile time"
        return ProtoqError(title, span, label, also=also, notes=[RULES[1]], help=help)
    keyword = _keyword(demand)
    return ProtoqError(
        f"this `{keyword}` holds a quantum instruction, and cannot be unrolled at compile time",
        span,
        label,
        also=[*also, _governed(demand)],
        notes=[RULES[4]],
        help=f"put the kernel inside the `{keyword}`: `{keyword} ... {{ invoke {{ ... }} }}`",
    )


def _keyword(demand: Demand) -> str:
    return type(demand.statement).__name__.lower()


def _governed(demand: Demand) -> Label:
    assert isinstance(demand.statement, core.If | core.For | core.While) and demand.statement.instruction
    return Label(demand.statement.instruction, "this quantum instruction is under its control")


def _at_mode_r(read: Read) -> str:
    name = " ".join(read.span.text.split()) if read.variable.keyword == "call" else read.variable.name
    return f"`{name}` is at mode R: it is known only at run time"


def _declaration(read: Read) -> list[Label]:
    variable = read.variable
    if variable.argument:
        return [Label(variable.argument, f"`{variable.name}` is given this, at mode R")]
    counts = "this loop is not unrolled, so its counter changes at run time"
    text = counts if variable.keyword == "for" else "declared as a `var` here"
    return [] if variable.keyword == "call" else [Label(variable.span, text)]
