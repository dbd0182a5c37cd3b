"""Results in, matplotlib axes out. Nothing here computes a statistic."""

import importlib
from typing import Any


class Deferred:
    """One of these modules, imported on first use: a fit should not wait for matplotlib."""

    def __init__(self, module: str) -> None:
        self._module = f"{__name__}.{module}"

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self._module), name)
