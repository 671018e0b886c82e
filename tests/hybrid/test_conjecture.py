"""The paper's Conjecture 1: a well-moded program and its compiled form have the same distribution."""

import os
import re
from collections import Counter
from functools import cache
from itertools import count, islice
from random import Random
from typing import NamedTuple

import pytest

import protoq
from protoq.circuit import gates
from protoq.hybrid import core
from tests.hybrid.exact import TooManyBranchesError, assert_same, distribution, hybrid, of_compiled, of_source
from tests.hybrid.generator import Generator
from tests.hybrid.qasm_oracle import qasm_run

PROGRAMS = int(os.environ.get("PROTOQ_HYBRID_PROGRAMS", 120))


class Case(NamedTuple):
    text: str
    program: protoq.Program
    expected: dict
    features: Counter


def well_moded(faults):
    for seed in count():
        generator = Generator(Random(seed), faults)
        text = generator.program()
        try:
            program = hybrid(text)
            program.check()
            yield Case(text, program, of_source(program, most=24), generator.features)
        except TooManyBranchesError:
            pass
        except protoq.ProtoqError as error:
            refused = error.message.startswith(("a gate's parameter depends", "an angle needs this `random()`"))
            assert refused or re.match("division by zero|index 2 is out", error.message), text
            if faults and not refused:
                _assert_always_fails(program, text)


def _assert_always_fails(program, text):
    """The compiler reports a run-time fault only when no run could avoid one."""
    try:
        assert all(isinstance(outcome, str) for outcome in of_source(program, most=24)), text
    except TooManyBranchesError:
        return


def cases(faults=False):
    return _cases(faults)


@cache
def _cases(faults):
    return list(islice(well_moded(faults), PROGRAMS))


@pytest.mark.parametrize("faults", [False, True])
def test_the_source_and_its_compiled_form_have_one_distribution(faults):
    for text, program, expected, _ in cases(faults):
        assert sum(expected.values()) == pytest.approx(1)
        assert_same(of_compiled(program), expected, text + program.compile().text)


@pytest.mark.parametrize("feature", ["reassigned parameter", "loop that assigns", "measured twice with a read between"])
def test_the_generator_reaches_each_case_that_needs_renaming(feature):
    assert sum(bool(case.features[feature]) for case in cases()) >= 10


@pytest.mark.parametrize("feature", ["procedure", "jump", "jump while unrolling", "random", "several results at once"])
def test_the_generator_reaches_each_construct(feature):
    assert sum(bool(case.features[feature]) for case in cases()) >= 4


def test_the_generator_reaches_faults_on_some_branches_and_copies_under_control():
    mixed = [case for case in cases(True) if len({isinstance(outcome, str) for outcome in case.expected}) == 2]
    assert len(mixed) >= 10
    copying = re.compile(r"\{\n +[stu]_\d+\S* :=")
    assert sum(bool(copying.search(case.program.compile().text)) for case in cases()) >= 10


def test_a_block_holds_only_gates_prep_and_meas_on_constant_qubits_with_variables_as_parameters():
    for case in cases():
        compiled = case.program._compiled()
        assert not any(isinstance(s, core.Quantum | core.Family | core.Invoke) for s in core.descendants(compiled.body))
        for block in (kernel.block for kernel in compiled.kernels):
            assert not block.circuit.calls
            for instruction, qubits in block.operations:
                gate = instruction.gate
                assert gate.matrix or gate in (gates.RESET, gates.MEASURE)
                assert not instruction.conditions
                assert len(set(qubits)) == len(gate.inputs) and set(qubits) <= {0, 1, 2, 3}
                assert isinstance(block.angles.get(instruction), core.Variable) == bool(gate.parameter)
                assert (instruction in block.targets) == (gate is gates.MEASURE)
        for inside in re.findall(r"invoke \{.*\n((?:.*\n)*?) *\}", case.program.compile().text):
            for line in inside.splitlines():
                assert re.fullmatch(r" +[A-Z]\w*(\([a-z]\w*\))?\(q\[\d\](, q\[\d\])*(, \w+(\[\d\])?)?\)", line)


def test_the_listing_is_a_program_with_the_same_distribution():
    for text, program, expected, _ in cases()[:60]:
        listing = program.compile().text
        assert_same(of_source(hybrid(listing)), expected, text + listing)


def test_the_export_parses_and_has_the_same_distribution():
    def rounded(found):
        merged = Counter()
        for outcome, probability in found.items():
            merged[re.sub(r"-?\d+\.\d+(e-\d+)?", lambda x: f"{float(x[0]) + 1e-9:.6f}", str(outcome))] += probability
        return merged

    for text, program, expected, _ in cases()[:20]:
        qasm = program.to_qasm()
        assert_same(rounded(distribution(qasm_run(qasm))), rounded(expected), text + qasm)
