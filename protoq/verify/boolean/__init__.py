"""The engine that runs a circuit on all its basis inputs at once, with a Boolean function of them on each wire."""
