"""Simulates with amplitudes, sparse or dense."""
