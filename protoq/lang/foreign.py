"""What to write for the names that Qiskit, OpenQASM, Q#, Cirq and Quipper use."""

from __future__ import annotations

_NAMES = {
    "CNOT": "cx cnot cxgate cnotgate cxpowgate cnotpowgate controlled_not",
    "CCX": "toffoli ccnot ccx ccxgate ccxpowgate toffoli_at",
    "CCZ": "cczgate cczpowgate",
    "CZ": "czgate",
    "CP": "cphase cu1 cphasegate cu1gate cr1 controlledphase",
    "CRZ": "crzgate",
    "SWAP": "swapgate swap_at",
    "CSWAP": "fredkin cswapgate",
    "H": "hadamard hgate gate_h hadamard_at gate_h_at",
    "X": "paulix xgate qnot gate_x qnot_at gate_x_at",
    "Y": "pauliy ygate gate_y gate_y_at",
    "Z": "pauliz zgate gate_z gate_z_at",
    "S": "sgate gate_s gate_s_at",
    "T": "tgate gate_t gate_t_at",
    "Sdg": "sdag sdagger sdggate s_dag sinv si gate_s_inv gate_s_inv_at",
    "Tdg": "tdag tdagger tdggate t_dag tinv ti gate_t_inv gate_t_inv_at",
    "SX": "sxgate sqrtx sqrt_x sqrtnot v gate_v gate_v_at",
    "SXdg": "sxdggate sqrt_x_dag vdg gate_v_inv gate_v_inv_at",
    "RX": "rxgate",
    "RY": "rygate",
    "RZ": "rzgate",
    "P": "r1 u1 phase phasegate phaseshift u1gate",
    "U": "u3 ugate u3gate",
    "RXX": "rxxgate",
    "RZZ": "rzzgate",
    "id": "i identity igate",
    "gphase": "global_phase globalphase globalphasegate global_phase_operation",
    "meas": "mresetz",
    "measure": "m mz measurez measurementgate",
    "reset": "resetchannel",
    "discard": "qdiscard",
    "discard_bit": "cdiscard",
    "bit": "cinit",
    "invert": "adjoint inverse inv dagger adj reverse_generic reverse_simple",
    "control": "controlled ctrl controlled_by with_controls",
    "when": "c_if if_test with_classical_controls",
    "with_computed": "with_computed_fun applywith within",
    "map": "applytoeach applytoeacha applytoeachc applytoeachca on_each mapunary",
    "length": "len",
    "print": "message",
    "real": "intasdouble float fromintegral",
}
_PHRASES = {
    "`init0 ()` or `init1 ()`": "qinit qubit qalloc allocate namedqubit linequbit",
    "`init_register n 0`": "quantumregister qreg",
    "`term0` or `term1`": "qterm",
    "`map meas qs`": "measure_all measure_each measureeachz mreseteachz multim",
    "`map reset qs`": "resetall",
    "`control (box Y)`, which is a circuit": "cy cygate",
    "`control (box H)`, which is a circuit": "ch chgate",
    "`control (box S)`, which is a circuit": "cs csgate",
    "`control (box SX)`, which is a circuit": "csx csxgate",
    "`control (box (RX angle))`, which is a circuit": "crx crxgate",
    "`control (box (RY angle))`, which is a circuit": "cry crygate",
    "`control qs { X target }`, in a `do` block": "mcx mct mcxgate",
    "`P (2 * pi / 2 ^ n)`": "rgate",
    "`RZ (2 * t)`": "expzt",
    "`RX (pi * t)`, up to a global phase": "xpowgate",
    "`RY (pi * t)`, up to a global phase": "ypowgate",
    "`P (pi * t)`": "zpowgate",
    "`CP (pi * t)`": "czpowgate",
    "`qft n`, after `import qft`": "applyqft qftgate qft_big_endian qft_little_endian",
}
_TYPES = {
    "Nat": "int integer uint",
    "Real": "double float angle",
    "Bit": "result clbit",
    "Qubit": "qbit",
    "List Qubit": "quantumregister qreg qulist",
    "Circ(Qubit, Qubit)": "quantumcircuit circuit",
}


def foreign_advice(name: str, is_type: bool = False) -> str | None:
    """A short name in lower case is more likely a variable that is missing, as `i` and `m` are."""
    word = name.rpartition(".")[2].lower()
    if len(name) == 1 and name.islower():
        return None
    for ours, theirs in (_TYPES if is_type else _NAMES).items():
        if word in theirs.split():
            return f"did you mean `{ours}`?"
    phrases = [ours for ours, theirs in _PHRASES.items() if word in theirs.split() and not is_type]
    return f"here that is written {phrases[0]}" if phrases else None
