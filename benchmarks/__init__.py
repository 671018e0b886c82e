"""Runs protoq beside its peers. `python -m benchmarks` runs every suite, and `python -m benchmarks language` one."""

import os

# Without this, importing qdk reports its use over the network.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
