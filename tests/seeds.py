"""How many random cases a generator runs: a few by default, or `PROTOQ_CASES` of them from the seed `PROTOQ_SEED`."""

import os


def batches(quick, size):
    """A seed and a number of cases for each test of at most `size` cases."""
    cases, first = int(os.environ.get("PROTOQ_CASES", quick)), int(os.environ.get("PROTOQ_SEED", "0"))
    return [(first + index, min(size, cases - start)) for index, start in enumerate(range(0, cases, size))]
