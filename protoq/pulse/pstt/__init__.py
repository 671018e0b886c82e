"""Pulse Schedule Type Theory: its syntax, its graded types and its judgemental equality."""
