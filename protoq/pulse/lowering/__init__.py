"""Turns a circuit into a PSTT term for a chip. Nothing here is trusted: the checker reads the term afterwards."""
