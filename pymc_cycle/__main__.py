"""``python -m pymc_cycle``, the same as ``pymc-cycle``."""

import sys

from pymc_cycle.cli import main

if __name__ == "__main__":
    sys.exit(main())
