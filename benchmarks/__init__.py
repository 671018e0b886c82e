"""Runs protoq beside its peers. `python -m benchmarks` runs every suite, and `python -m benchmarks language` one."""
