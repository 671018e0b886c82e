"""`python -m protoq` is the same as `protoq`."""

import sys

from protoq.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
