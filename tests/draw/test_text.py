import random
import re
import subprocess
import sys
from functools import reduce
from operator import and_
from textwrap import dedent

import pytest

import protoq
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import UNIT, qubits
from protoq.draw.text import draw_text
from tests.draw.specimens import SPECIMENS, bell, fourier, optics


def picture(text):
    return dedent(text).strip("\n").rstrip()


def test_classical_wires_and_conditions():
    assert draw_text(SPECIMENS["teleport"]) == picture("""
        q0 ───────────────●──┤H├──┤M╞══════════════●═══╡discard│
                          │                        ║
             |0⟩──┤H├──●──⊕──┤M╞═══●═══╡discard│   ║
                       │           ║               ║
             |0⟩───────⊕──────────┤X├─────────────┤Z├─────────────
    """)


def test_ancillas_share_a_row_and_the_phase_is_noted():
    assert draw_text(SPECIMENS["ancillas"]) == picture("""
        q0 ───●───●─────────●────────────●───────●───●───────────────
              │   │         │            │       │   │
        q1 ───×───●─────────●────────────●───────●───┼───┤RY(-0.3)├──
              │   │         │            │       │   │
        q2 ───×───┼──┤Tdg├──┼────────────┼──┤S├──┼───●───────────────
                  │    │    │            │   │   │
             |0⟩──⊕────●────⊕──⟨0|  |1⟩──⊕───●───⊕──⟨1|
        global phase: π/4
    """)


def test_users_wires_and_gates():
    assert draw_text(optics()) == picture("""
                     ┌─────┐
        w0: Photon ──┤     ├─────────┤1 Mix├────────────
                     │ Mix │            │
        w1: Photon ──┤     ├────────────┼─────┤Detect╞══
                     └─────┘            │
                      │Emit├─Photon──┤0 Mix├────────────
    """)


def test_one_box_shows_repetition_control_and_inversion():
    assert draw_text(meta.repeat(10**13, meta.control(meta.invert(bell())))) == picture("""
        q0 ──────────────●──────────────
                         │
             ┌───────────┴───────────┐
        q1 ──┤                       ├──
             │ bell† ×10000000000000 │
        q2 ──┤                       ├──
             └───────────────────────┘
        20000000000000 gates in all, with subcircuits drawn as boxes
    """)


def test_permuted_outputs_in_ascii():
    assert draw_text(fourier(2), unicode=False) == picture("""
        q0 --[H]--[P(pi/2)]------- out 1
                      |
        q1 -----------*------[H]-- out 0
    """)


def test_the_time_axis_with_labels():
    assert draw_text(bell(), timed=True) == picture("""
          ns  │0        │20     │60
        q0.0 ─━┤H├━q0.1━━●━q0.2━─────
                         │
        q1.0 ───────────━⊕━q1.1━─────
    """)


@pytest.mark.parametrize("seed", range(10))
def test_a_folded_drawing_reads_back_as_the_same_reversible_circuit(seed):
    rng, builder = random.Random(seed), Builder(qubits(5))
    expected = [rng.getrandbits(64) for _ in range(5)]
    read = expected.copy()
    for _ in range(80):
        target, *controls = rng.sample(range(5), rng.randint(2, 4))
        builder.gate(gates.X, target, controls=controls)
        flip(expected, target, controls)
    lines = [line.ljust(40) for line in draw_text(builder.finish(builder.inputs), width=40).splitlines()]
    for start in range(0, len(lines), 10):
        for column in map("".join, zip(*lines[start : start + 9], strict=True)):
            for gate in re.finditer("[●⊕](│[┼●⊕])+", column):
                signs = dict(enumerate(gate[0][::2], gate.start() // 2))
                flip(read, gate.start() // 2 + gate[0].index("⊕") // 2, [row for row in signs if signs[row] == "●"])
    assert read == expected


def flip(bits, target, controls):
    bits[target] ^= reduce(and_, [bits[control] for control in controls])


@pytest.mark.parametrize("name", SPECIMENS)
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("width", [45, 61, 80])
def test_no_line_passes_the_width(name, timed, width):
    assert max(map(len, draw_text(SPECIMENS[name], width=width, timed=timed).splitlines())) <= width
    plain = draw_text(SPECIMENS[name], width=width, timed=timed, unicode=False)
    assert plain.isascii()
    assert max(map(len, plain.splitlines())) <= width


def test_names_cannot_steer_a_terminal_and_wide_ones_line_up():
    assert "\x1b" not in draw_text(optics("A\x1b[2J\nB"))
    assert draw_text(optics("混合")).replace("混合", "Mixe") == draw_text(optics("Mixe"))


def test_the_empty_circuit():
    assert draw_text(Builder(UNIT).finish([])) == draw_text(Builder(UNIT).finish([]), timed=True)
    assert "no wires" in draw_text(Builder(UNIT).finish([]))
    assert draw_text(Builder(qubits(1)).finish([0])) == "q0 ──"


def test_what_is_too_large_is_summarised():
    assert draw_text(fourier(130)) == picture("""
        a circuit too large to draw
          inputs:  130 Qubit
          outputs: 130 Qubit
          size:    8515
          width:   130
          gates:   8385 CP, 130 H
        `protoq draw -o FILE.html` shows a circuit of any size
    """)


def test_deep_nesting_and_empty_repetition():
    circuit = bell()
    for _ in range(3000):
        circuit = meta.invert(circuit)
    assert draw_text(circuit) == draw_text(bell())
    assert "bell ×1000" in draw_text(meta.repeat(1000, circuit))
    assert draw_text(meta.repeat(10**30, Builder(qubits(1)).finish([0], qubits(1)))) == "q0 ──"


def test_unfold_chooses_the_levels_at_any_size():
    circuit = protoq.Circuit(meta.compose(bell(), bell()))
    assert [circuit.draw(unfold=levels).count("bell") for levels in (0, 1)] == [2, 0]
    assert protoq.Circuit(fourier(40)).draw(unfold=0).count("●") == 40 * 39 // 2
    with pytest.raises(protoq.LimitError):
        protoq.Circuit(meta.repeat(10**13, bell())).draw(unfold=1)


@pytest.mark.parametrize("arguments", [{"width": 0}, {"width": "80"}, {"unfold": -1}, {"unfold": True}])
def test_bad_arguments(arguments):
    with pytest.raises(protoq.ProtoqError, match="whole number"):
        protoq.Circuit(bell()).draw(**arguments)


def test_text_loads_no_heavy_library():
    script = "import sys, protoq.draw.text, protoq.cli.commands.draw; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "matplotlib", "rich"} & set(loaded.split())
