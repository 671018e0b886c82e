"""Simulates Clifford circuits with Stim."""
