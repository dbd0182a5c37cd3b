"""The options that settle what a file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.spans import period_of
from pymc_cycle.errors import InputError

FREQUENCIES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
WAY_OUT = Phrase(
    "If the values stand in one column or row, one for each period, name it and date it with ",
    Option("column"),
    ", ",
    Option("first_date"),
    " and ",
    Option("frequency"),
    ".",
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """See :func:`read_series`."""

    resample: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    duplicates: str | None = None
    encoding: str | None = None
    column: str | int | None = None
    first_date: Any = None
    frequency: str | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From those of a reader's arguments that are options."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def __post_init__(self) -> None:
        allowed: dict[str, tuple[object, ...]] = {
            "resample": tuple(FREQUENCIES),
            "frequency": tuple(FREQUENCIES),
            "dayfirst": (True, False),
            "decimal": (".", ","),
            "duplicates": ("first", "last", "mean"),
        }
        for name, choices in allowed.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(
                    f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}."
                )
        if isinstance(self.column, bool) or not isinstance(self.column, str | Integral | None):
            raise InputError(f"column must be a heading or a number, not {self.column!r}.")
        for name in ("column", "frequency"):
            if getattr(self, name) is not None and self.first_date is None:
                needed = Option("first_date", "1995Q1")
                raise InputError(
                    Phrase(Option(name), " needs the oldest value's date, as in ", needed, ".")
                )

    @property
    def target(self) -> str | None:
        """The letter of the frequency that ``resample`` asks for."""
        return FREQUENCIES.get(self.resample or "")

    @property
    def parts(self) -> str:
        """The parts of a year that labels may name. H1 and H2 are two series, unless averaged."""
        return "MQH" if self.resample == "annual" else "MQ"

    @cached_property
    def first_period(self) -> pd.Period | None:
        """``first_date`` at ``frequency``, or at the frequency that its writing shows."""
        if self.first_date is None:
            return None
        period = period_of(pd.PeriodIndex([], freq="Y"), self.first_date)
        freq = FREQUENCIES.get(self.frequency or "")
        # 1995 and 1995-01 may as well be the start of a series of quarters.
        if freq is None and period.freqstr[0] not in ("MQY" if self.column is None else "Q"):
            raise InputError(
                Phrase(
                    f"{self.first_date!r} does not show how far apart the values are. Add ",
                    Option("frequency", "monthly"),
                    Either(', "quarterly" or "annual".', ", quarterly or annual."),
                )
            )
        return period.asfreq(freq or period.freqstr[0], "start")
