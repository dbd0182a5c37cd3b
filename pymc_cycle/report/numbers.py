"""Numbers with their units, and with the same decimals throughout."""

import math
import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pymc_cycle.models.contract import Specification

_PER_CENT = re.compile(r"(%|per ?cent\b(?!age))\s*,?\s*", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Scale:
    """How to write the numbers of one quantity, so that all have the same decimals."""

    decimals: int = 1
    symbol: str = ""
    units: str = ""  # the words that follow a number and its symbol
    signed: bool = False

    def __call__(self, value: float) -> str:
        if not math.isfinite(value):
            return "–"
        rounded = round(float(value), self.decimals) + 0.0  # no "-0.0"
        sign = "+" if self.signed and rounded else ""
        form = ".3g" if abs(rounded) >= 1e15 else f",.{self.decimals}f"
        return f"{rounded:{sign}{form}}{self.symbol}"

    def span(self, row: Any) -> str:
        return f"{self(row['lower'])} to {self(row['upper'])}"

    @classmethod
    def to_show(cls, step: float) -> Self:
        """With the decimals that tell apart a fifth of ``step``."""
        return cls(decimals=min(max(math.ceil(-math.log10(step / 5)), 0), 12) if step > 0 else 2)


GROWTH = Scale(symbol="%", signed=True)


def value_scale(spec: Specification, units: str) -> Scale:
    """For the series in its own units."""
    known = spec.data.series.dropna().to_numpy()
    step = np.median(np.abs(np.diff(known))) or known.std()
    decimals = max(Scale.to_show(2 * step).decimals, int(np.abs(known).max() < 1000))
    if found := _PER_CENT.match(units):
        return Scale(decimals=decimals, symbol="%", units=units[found.end() :])
    return Scale(decimals=decimals, units=units)


def gap_scale(spec: Specification, units: str) -> Scale:
    """For the cycles and the other parts of the series."""
    if spec.logged:
        return Scale(symbol="%", units=f"of {'trend' if spec.has_trend else 'mean'}", signed=True)
    value = value_scale(spec, units)
    words = "percentage points" if value.symbol else units
    return Scale(decimals=value.decimals, units=words, signed=True)
