"""The REPL and the notebook magic, which share one session."""
