"""Build one regular Series from the cells of a candidate."""

import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.frequency import (
    fill_gaps,
    frequency_of,
    month_numbers,
    periods_of,
    settle_dates,
    spacing_error,
)
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.options import FREQUENCIES, Options
from pymc_cycle.data.reading.resampling import average
from pymc_cycle.data.reading.values import read_values
from pymc_cycle.errors import CycleWarning, InputError

_FINEST_FIRST = "DWMQHY"


def assemble(candidate: Candidate, options: Options) -> pd.Series:
    """The candidate's values on a gap-free PeriodIndex."""
    values = read_values(candidate, options.decimal)
    cells = list(candidate.cells())

    def where(k: int) -> str:
        return candidate.table.grid.where(*cells[k][2:])

    stamps = _one_spelling(settle_dates([cell[0] for cell in cells], options.dayfirst))
    target = FREQUENCIES.get(options.resample or "")
    kind = _kind_to_keep(stamps, values, target, where)
    positions: dict[Stamp, list[int]] = {}
    for k, stamp in enumerate(stamps):
        if stamp.kind == kind:
            positions.setdefault(stamp, []).append(k)
    merged = np.array([_merge(values, ks, options.duplicates, where) for ks in positions.values()])
    dates = _quarters_in_disguise(list(positions))
    series = average(dates, merged, target) if target else _regular(dates, merged)
    series = fill_gaps(series).rename(candidate.name)
    if series.empty:
        raise InputError(
            f"The dates cover no whole {options.resample} period. Use a longer series."
        )
    return series


def _regular(dates: list[Stamp], values: np.ndarray) -> pd.Series:
    # In a table of several frequencies, a series fills only some of the dated rows.
    known = ~np.isnan(values)
    filled = [date for date, has in zip(dates, known, strict=True) if has]
    freq = (frequency_of(filled) if len(filled) >= 8 else None) or frequency_of(dates)
    if freq is None:
        raise spacing_error(dates)
    return pd.Series(values[known], periods_of(month_numbers(filled), freq))


def _one_spelling(stamps: list[Stamp]) -> list[Stamp]:
    """A spreadsheet turns some months into full dates: read those as months again."""
    stamps = [stamp._replace(short_year=False) for stamp in stamps]
    days = {stamp for stamp in stamps if stamp.kind == "D"}
    if any(s.kind == "M" for s in stamps) and len({s[1:3] for s in days}) == len(days):
        return [s._replace(kind="M", day=1) if s.kind == "D" else s for s in stamps]
    return stamps


def _kind_to_keep(
    stamps: list[Stamp], values: np.ndarray, target: str | None, where: Callable[[int], str]
) -> str:
    """The finest kind of date that has values, unless the file has the one asked for."""
    counts = Counter(s.kind for s, value in zip(stamps, values, strict=True) if not np.isnan(value))
    if target and target in counts:
        return target
    finest = min(counts, key=_FINEST_FIRST.index)
    if counts[finest] < min(12, max(counts.values())):
        k = next(k for k, stamp in enumerate(stamps) if stamp.kind == finest)
        raise InputError(
            Phrase(
                f"The date of the value at {where(k)} is of a finer kind than most others. Write "
                "the dates one way, or name the frequency to keep with ",
                Option("resample"),
                ".",
            )
        )
    return finest


def _merge(
    values: np.ndarray, positions: list[int], duplicates: str | None, where: Callable[[int], str]
) -> float:
    """The one value of a date."""
    known = [k for k in positions if not np.isnan(values[k])] or positions[:1]
    other = next((k for k in known[1:] if values[k] != values[known[0]]), None)
    if other is None or duplicates == "first":
        return values[known[0]]
    if duplicates is None:
        raise InputError(
            Phrase(
                f"Duplicate dates: {where(known[0])} has {values[known[0]]:g} and {where(other)} has "
                f"{values[other]:g} for the same date. Correct the file, or set ",
                Option("duplicates", "first"),
                ', "last" or "mean".',
            )
        )
    return values[known[-1]] if duplicates == "last" else float(values[known].mean())


def _quarters_in_disguise(dates: list[Stamp]) -> list[Stamp]:
    """Years of "months" 1 to 4 alone, as in 2020-1, are quarters."""
    if dates[0].kind != "M" or len(dates) < 8 or {s.month for s in dates} != {1, 2, 3, 4}:
        return dates
    warnings.warn(
        "The dates count from 1 to 4 in every year, so they were read as quarters.",
        CycleWarning,
        stacklevel=2,
    )
    return [s._replace(kind="Q", month=3 * s.month - 2) for s in dates]
