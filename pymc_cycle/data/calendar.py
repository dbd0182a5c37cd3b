"""From the written dates of one series to its months, quarters or years.

Files and pandas objects both pass through here: `settle` decides what the writing leaves open,
and `Dates` finds the frequency.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.dates import Note, Stamp
from pymc_cycle.data.frequency import periods_of
from pymc_cycle.errors import CycleWarning, InputError

_GUESSES = {
    Note.SHORT_YEAR: "The years have two digits and were read as {first} to {last}.",
    Note.FISCAL: "The years are fiscal ones. Each was taken to start in the year that names it, "
    "and a quarter to be the calendar quarter of its number.",
    Note.COUNTED_TO_FOUR: "The dates count from 1 to 4 in every year, so they were read as "
    "quarters.",
    Note.EARLY_DAY_NUMBER: "The dates were read as a spreadsheet's day numbers, {first} to "
    "{last}. SAS, Stata and R count days from a later year.",
    Note.OTHER_ZONE: "The dates fall late on the last day of a month, and were read as the next "
    "month's start in another time zone.",
    Note.OWN_ZONE: "The dates fall late on the last day of a month, and were read as written. "
    "They may be the next month's start in another time zone.",
}


@dataclass(frozen=True, eq=False)
class Dates:
    """Settled dates as arrays. ``months`` count from January 1970, as pandas' periods do."""

    kinds: np.ndarray
    months: np.ndarray
    days: np.ndarray
    notes: np.ndarray

    @classmethod
    def of(cls, stamps: Sequence[Stamp]) -> Self:
        kinds, years, months, days, notes = map(np.array, zip(*stamps, strict=True))
        return cls(kinds, 12 * (years - 1970) + months - 1, days, notes)

    def __getitem__(self, which: np.ndarray) -> "Dates":
        return Dates(self.kinds[which], self.months[which], self.days[which], self.notes[which])

    def __len__(self) -> int:
        return len(self.months)

    @cached_property
    def keys(self) -> np.ndarray:
        """Numbers that order dates of one kind."""
        return 32 * self.months + self.days

    @cached_property
    def distinct(self) -> np.ndarray:
        """The keys in order, each once."""
        keys = np.sort(self.keys)
        return keys[np.append(True, keys[1:] != keys[:-1])]

    @property
    def calendar_days(self) -> np.ndarray:
        """The distinct dates as NumPy's days."""
        months, days = np.divmod(self.distinct, 32)
        return months.astype("datetime64[M]").astype("datetime64[D]") + (days - 1)

    @cached_property
    def frequency(self) -> str | None:
        """M, Q or Y if each date has such a period of its own, and few are skipped."""
        kind = str(self.kinds[0])
        months, days = np.divmod(self.distinct, 32)
        steps = months[1:] - months[:-1]
        if kind in "YQ":  # One quarter of every year stands for the year.
            return "Y" if len(steps) > 1 and not (steps % 12).any() else kind
        if not len(steps):
            return "M"
        if kind in "HW" or steps.min() == 0:
            return None
        step = int(np.gcd.reduce(steps))
        few_months = len(months) >= 8 and np.count_nonzero(np.bincount(months % 12)) <= 4
        # Business days move a month's first or last date by a few days, and no further.
        days = np.minimum(days, 28)
        steady = days.max() - days.min() <= 6
        if steady and (step > 1 or (3 * (steps == 1).sum() >= len(steps) and not few_months)):
            return {1: "M", 3: "Q", 12: "Y"}.get(step)
        # The dates move within their periods, as from the last day to the first. Where they do,
        # a skipped period could mean that the first stands for the period before.
        for freq, length in (("Y", 12), ("Q", 3), ("M", 1)):
            apart = np.diff(months // length)
            moves = (steps % length != 0) | (np.abs(np.diff(days)) > 6)
            own = apart.min() == 1 and (apart[moves] == 1).all() and np.mean(apart == 1) > 0.8
            if own and len(months) >= 4:
                return freq
        return None

    @property
    def spacing(self) -> str:
        """A word for dates that have no frequency."""
        steps = np.diff(self.calendar_days).astype(int)
        usual = float(np.median(steps)) if len(steps) else 0.0
        if 180 <= usual <= 185:
            return "half-yearly"
        return "daily" if usual <= 3 else "weekly" if usual == 7 else "irregular"

    @property
    def guess(self) -> str:
        """What was guessed about the dates, or nothing."""
        for note in np.unique(self.notes[self.notes != Note.NONE]):
            if note in _GUESSES:
                years = 1970 + self.months[self.notes == note] // 12
                return _GUESSES[note].format(first=years.min(), last=years.max())
        return ""

    def refusal(self) -> InputError:
        """Say how dates that have no frequency are spaced."""
        days, word = self.calendar_days, self.spacing
        steps = np.diff(days).astype(int)
        odd = int(np.argmax(np.abs(steps - np.median(steps)))) if word == "irregular" else 0
        found = f"The dates are {word} ({', '.join(map(str, days[odd : odd + 3]))}, ...)."
        if word == "irregular" and np.median(steps) > 25:  # Averaging would hide a wrong date.
            return InputError(
                f"{found} Correct them, or write them as the months, quarters or years that they "
                "stand for: 2020-01, 2020Q1 or 2020."
            )
        target, rule = ("annual", "YS") if word == "half-yearly" else ("monthly", "MS")
        return InputError(
            Phrase(
                f"{found} Only monthly, quarterly and annual data are modelled. To average them, "
                "read the file with ",
                Option("resample", target),
                Either(f', or call y.resample("{rule}").mean() on a pandas Series'),
                ".",
            )
        )

    def as_index(self) -> pd.PeriodIndex:
        """One period for each date of an index, with a warning of any guess."""
        if (self.kinds != self.kinds[0]).any():
            raise InputError(
                "The index mixes years, quarters, months or days. Keep the dates of one frequency."
            )
        if self.frequency is None:
            raise self.refusal()
        if self.guess:
            advice = "If that is wrong, give the series a PeriodIndex."
            warnings.warn(f"{self.guess} {advice}", CycleWarning, stacklevel=2)
        return periods_of(self.months, self.frequency)


def settle(stamps: Sequence[Stamp], dayfirst: bool | None = None) -> list[Stamp]:
    """Decide once, for a whole series, what 01/02/2020, 2020-1 and a fiscal year mean."""
    years = [s.year for s in stamps if s.note is Note.SHORT_YEAR]
    if any(abs(a - b) == 99 for a, b in pairwise(years)):
        raise InputError(
            "The years have two digits, and their centuries cannot be told. "
            "Write the years with four digits."
        )
    return _quarters_in_disguise(_turn_fiscal_years(_order_day_and_month(stamps, dayfirst)))


def _order_day_and_month(stamps: Sequence[Stamp], dayfirst: bool | None) -> list[Stamp]:
    open_ = [s for s in stamps if s.kind == "?"]
    if not open_:
        return list(stamps)
    readings = {
        False: [s._replace(kind="D") for s in open_],
        True: [s._replace(kind="D", month=s.day, day=s.month) for s in open_],
    }
    possible = [
        first
        for first, days in readings.items()
        if dayfirst in (None, first) and all(s.month <= 12 for s in days)
    ]
    if not possible:
        bad = next(s for s in open_ if (s.day if dayfirst else s.month) > 12)
        denied = Phrase("deny ", Option("dayfirst", dayfirst))
        raise InputError(
            Phrase(
                "The dates ",
                "mix day-first and month-first" if dayfirst is None else denied,
                f": see {bad.month:02}/{bad.day:02}/{bad.year}. Correct them, or write them as "
                "YYYY-MM-DD.",
            )
        )
    unlike = next((s for s in open_ if s.month != s.day), None)
    if len(possible) == 2 and unlike:
        # The first of each month over several years cannot be the first days of each January.
        several_years = len({s.year for s in open_}) > 1
        frequencies = {first: Dates.of(days).frequency for first, days in readings.items()}
        possible = [first for first in possible if several_years and frequencies[first]]
        annual = [frequencies[first] for first in possible] == ["Y", "Y"]
        if len(possible) != 1 and not annual:
            raise InputError(
                Phrase(
                    f"The date {unlike.month:02}/{unlike.day:02}/{unlike.year} may have the day or "
                    "the month first, and no other date settles it. Read the file with ",
                    Option("dayfirst", True),
                    " or ",
                    Option("dayfirst", False),
                    ".",
                )
            )
    settled = iter(readings[possible[0]])
    return [next(settled) if s.kind == "?" else s for s in stamps]


def _turn_fiscal_years(stamps: list[Stamp]) -> list[Stamp]:
    """Where each year's months run April to March, January to March belong to the next year."""
    apart = (Note.YEAR_APART, Note.FISCAL, Note.SPAN)
    starts = {
        kind: _first_month([s for s in stamps if s.kind == kind and s.note in apart])
        for kind in "MQ"
    }
    turned = []
    for stamp in stamps:
        if stamp.note in apart:
            start = starts.get(stamp.kind, 1)
            if start > 1:
                sure = stamp.note is Note.SPAN
            else:
                sure = stamp.kind == "Y" or (stamp.note is Note.YEAR_APART and starts["M"] == 1)
            note = Note.NONE if sure else Note.FISCAL
            stamp = stamp._replace(year=stamp.year + (stamp.month < start), note=note)
        turned.append(stamp)
    return turned


def _first_month(stamps: list[Stamp]) -> int:
    """The month from which those of every year are in order, forwards or backwards."""
    years: dict[int, list[int]] = {}
    for stamp in dict.fromkeys(stamps):
        years.setdefault(stamp.year, []).append(stamp.month)
    if max(map(len, years.values()), default=0) < 4:
        return 1
    for start in range(1, 13):
        orders = [[(month - start) % 12 for month in months] for months in years.values()]
        if any(all(o == sorted(o, reverse=back) for o in orders) for back in (False, True)):
            return start
    return 1


def _quarters_in_disguise(stamps: list[Stamp]) -> list[Stamp]:
    """Years of "months" 1 to 4 alone, as in 2020-1, are quarters."""
    months = {stamp for stamp in stamps if stamp.kind == "M"}
    if len(months) < 8 or {stamp.month for stamp in months} != {1, 2, 3, 4}:
        return stamps
    return [
        s._replace(kind="Q", month=3 * s.month - 2, note=Note.COUNTED_TO_FOUR) if s in months else s
        for s in stamps
    ]
