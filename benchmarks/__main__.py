"""Prints the chosen suites as tables, with each figure beside its target."""

import sys
from importlib import import_module

SUITES = [
    "language",
    "arithmetic",
    "oracles",
    "simulation",
    "formats",
    "stabilizer",
    "proofs",
    "optimize",
    "pulse",
    "signe",
    "hybrid",
]

for suite in sys.argv[1:] or SUITES:
    if suite not in SUITES:
        sys.exit(f"unknown suite {suite}; choose from {', '.join(SUITES)}")
    print(f"\n## {suite.capitalize()}\n\n| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    for row in import_module(f"benchmarks.{suite}").run():
        met = {True: "yes", False: "**no**", None: ""}[row.met]
        print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
