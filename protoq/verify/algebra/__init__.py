"""Pauli operators, their sums, and exact real numbers."""
