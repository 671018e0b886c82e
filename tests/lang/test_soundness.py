import random
import re

import pytest

import protoq
from protoq.circuit.circuit import Call
from protoq.circuit.shapes import show_shape
from tests.lang.generator import Generator, show, unmarked


def canonical(circuit):
    """Everything about a circuit but the numbers of its wires, which are renamed in order of appearance."""
    names = {wire: wire for wire in range(len(circuit.input_types))}
    operations = [
        (
            (canonical(action.circuit), action.inverted, action.conditions, action.controls, action.repeats)
            if isinstance(action, Call)
            else (action.name, action.parameters, action.span and action.span.start),
            [names.setdefault(wire, len(names)) for wire in wires],
        )
        for action, wires in circuit.operations
    ]
    shapes = show_shape(circuit.input_shape), show_shape(circuit.output_shape)
    return shapes, operations, [names[wire] for wire in circuit.outputs], round(circuit.phase, 9), circuit.name


def comparable(value):
    if isinstance(value, protoq.Circuit):
        return canonical(value._circuit)
    if isinstance(value, protoq.Data):
        return value.constructor, comparable(value.fields)
    return [comparable(item) for item in value] if isinstance(value, list | tuple) else value


def has_type(value, type_):
    match type_:
        case ("Circ", taken, given):
            circuit = value._circuit
            written = [protoq.loads(f"def main = box[{show(side)}] id").eval()._circuit for side in (taken, given)]
            return [circuit.input_shape, circuit.output_shape] == [side.input_shape for side in written]
        case ("*", left, right):
            return has_type(value[0], left) and has_type(value[1:] if right[0] == "*" else value[1], right)
        case ("+", left, right):
            return has_type(value.fields[0], {"left": left, "right": right}[value.constructor])
        case ("List", item):
            return isinstance(value, list) and all(has_type(one, item) for one in value)
        case ("Tree", item):
            return all(has_type(one, item if value.constructor == "Leaf" else type_) for one in value.fields)
        case ("Nat",):
            return type(value) is int and value >= 0
        case ("Bool",):
            return type(value) is bool
        case ("Unit",):
            return value == ()
    return value == protoq.Opaque({"-o": "function", "!": "lifted"}.get(type_[0], type_[0]))


def refusal_of(text):
    try:
        protoq.loads(text)
    except protoq.ProtoqError as error:
        return error.message


@pytest.mark.parametrize("seed", range(250))
def test_well_typed_programs_run_alike_and_their_mutants_are_refused(seed):
    generator = Generator(random.Random(seed))
    marked, stated = generator.program()
    program = protoq.loads(unmarked(marked))
    compiled, reference = program.eval(), program.eval(reference=True)
    assert comparable(compiled) == comparable(reference)
    if isinstance(compiled, protoq.Circuit) and stated[0] != "Circ":
        assert compiled.count().inputs == 0
    else:
        assert has_type(compiled, stated)
    for mutant, is_function in generator.mutants(marked):
        if (refusal := refusal_of(mutant)) is None and is_function:
            accepted = protoq.loads(mutant)
            assert comparable(accepted.eval()) == comparable(accepted.eval(reference=True))
        else:
            assert re.search("used twice|never used|in one branch but not", refusal)


def test_the_generator_reaches_every_form():
    text = "".join(Generator(random.Random(seed)).program()[0].split("def main")[1] for seed in range(250))
    forms = ["(box ", "(lift ", "(force ", "(apply ", "(unbox ", "(case ", "(if ", "(map ", "(graft ", "(after ", "|>"]
    assert all(text.count(form) >= 10 for form in forms), {form: text.count(form) for form in forms}
    assert text.count("«") > 2000
