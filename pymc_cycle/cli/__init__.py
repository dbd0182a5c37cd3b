"""The commands of ``pymc-cycle``: a module with a ``run`` for each, and what they share."""

from pymc_cycle.cli.entry import main

__all__ = ["main"]
