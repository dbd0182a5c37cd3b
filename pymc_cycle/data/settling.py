"""Settle, for one series, what its dates leave open, and tell the user of any guess."""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import Note, Stamp
from pymc_cycle.data.frequency import frequency_of, month_numbers, periods_of, spacing_error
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


def settle_dates(stamps: Sequence[Stamp], dayfirst: bool | None = None) -> list[Stamp]:
    """Decide once, for a whole series, what 01/02/2020, 2020-1 and a fiscal year mean."""
    years = [s.year for s in stamps if s.note is Note.SHORT_YEAR]
    if any(abs(a - b) == 99 for a, b in pairwise(years)):
        raise InputError(
            "The years have two digits, and their centuries cannot be told. "
            "Write the years with four digits."
        )
    return _quarters_in_disguise(_turn_fiscal_years(_order_day_and_month(stamps, dayfirst)))


def guess_in(stamps: Sequence[Stamp]) -> str:
    """What was guessed about these settled dates, or nothing."""
    for note in sorted({stamp.note for stamp in stamps} & _GUESSES.keys()):
        years = [stamp.year for stamp in stamps if stamp.note is note]
        return _GUESSES[note].format(first=min(years), last=max(years))
    return ""


def to_periods(stamps: Sequence[Stamp]) -> pd.PeriodIndex:
    """One period for each date of an index."""
    stamps = settle_dates(stamps)
    if len({s.kind for s in stamps}) > 1:
        raise InputError(
            "The index mixes years, quarters, months or days. Keep the dates of one frequency."
        )
    freq = frequency_of(stamps)
    if freq is None:
        raise spacing_error(stamps)
    if guess := guess_in(stamps):
        advice = "If that is wrong, give the series a PeriodIndex."
        warnings.warn(f"{guess} {advice}", CycleWarning, stacklevel=2)
    return periods_of(month_numbers(stamps), freq)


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
        possible = [f for f in possible if several_years and frequency_of(readings[f])]
        annual = [frequency_of(readings[f]) for f in possible] == ["Y", "Y"]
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
                sure = stamp.note is Note.YEAR_APART or stamp.kind == "Y"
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
