"""The commands of ``pymc-cycle``: a module with a ``run`` for each, and what they share."""
