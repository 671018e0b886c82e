"""Where the process starts, for `protoq` and `python -m protoq` alike."""

import gc
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def start() -> int:
    # Importing makes many objects and no garbage, and neither does it pay to look for any while exiting.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from protoq.cli.main import main

    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(start())
