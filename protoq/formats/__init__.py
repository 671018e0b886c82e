"""Circuits to and from other tools: OpenQASM 2 and 3, Qiskit, Stim and Quipper."""
