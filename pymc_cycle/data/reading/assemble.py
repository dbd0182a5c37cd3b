"""Build one regular Series from the cells of a candidate."""

import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import Note, Stamp
from pymc_cycle.data.frequency import (
    MONTHS_IN,
    fill_gaps,
    frequency_of,
    month_numbers,
    periods_of,
    spacing_error,
)
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.options import FREQUENCIES, WAY_OUT, Options
from pymc_cycle.data.reading.resampling import average
from pymc_cycle.data.reading.values import read_values
from pymc_cycle.data.settling import guess_in, settle_dates
from pymc_cycle.errors import CycleWarning, InputError

_FINEST_FIRST = "DWMQHY"


def assemble(candidate: Candidate, options: Options) -> pd.Series:
    """The candidate's values on a gap-free PeriodIndex."""
    values = read_values(candidate, options.decimal)
    cells = list(candidate.cells())

    def where(k: int) -> str:
        return candidate.table.grid.where(*cells[k][2:])

    settled = settle_dates([cell[0] for cell in cells], options.dayfirst)
    stamps = _one_spelling(settled)
    target = FREQUENCIES.get(options.resample or "")
    kind = _kind_to_keep(stamps, values, target, where)
    positions: dict[Stamp, list[int]] = {}
    for k, stamp in enumerate(stamps):
        if stamp.kind == kind:
            positions.setdefault(stamp, []).append(k)
    if options.duplicates is None:
        _check_repeats(values, list(positions.values()), where)
    merged = np.array([_merge(values, ks, options.duplicates) for ks in positions.values()])
    guess = guess_in([stamp for stamp in settled if stamp.kind == kind])
    dates = _from_first_date(list(positions), merged, guess, options)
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
    stamps = [stamp._replace(note=Note.NONE) for stamp in stamps]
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
        advice: str = "Write the dates one way."
        years = {stamp.year for stamp in stamps if stamp.kind == "Y"}
        if all(stamp.year in years for stamp in stamps):  # Then nothing is lost by it.
            advice = Phrase(advice, " Or keep the years, with ", Option("resample", "annual"), ".")
        found = f"The date of the value at {where(k)} is of a finer kind than most others. "
        raise InputError(Phrase(found, advice))
    return finest


def _check_repeats(values: np.ndarray, dates: list[list[int]], where: Callable[[int], str]) -> None:
    """Refuse a date, given as its positions, that has different values."""
    differing = ({values[k]: k for k in ks if not np.isnan(values[k])} for ks in dates)
    clashes = [list(known.values()) for known in differing if len(known) > 1]
    if not clashes:
        return
    one, other = clashes[0][:2]
    found = (
        f"Duplicate dates: {where(one)} has {values[one]:g} and {where(other)} has "
        f"{values[other]:g} for the same date. "
    )
    # Keeping one value of each date would then pick from, or average, different series.
    if 2 * len(clashes) > len(dates):
        raise InputError(
            Phrase(
                found,
                "Most dates repeat, so the rows are of several series, or a part of the date was "
                "not understood. ",
                WAY_OUT,
            )
        )
    choose = Option("duplicates", "first")
    raise InputError(Phrase(found, "Correct the file, or set ", choose, ', "last" or "mean".'))


def _merge(values: np.ndarray, positions: list[int], duplicates: str | None) -> float:
    """The one value of a date."""
    known = [k for k in positions if not np.isnan(values[k])] or positions[:1]
    if duplicates == "mean":
        return float(values[known].mean())
    return values[known[-1 if duplicates == "last" else 0]]


def _from_first_date(
    dates: list[Stamp], values: np.ndarray, guess: str, options: Options
) -> list[Stamp]:
    """Where the dates rest on a guess, the user's first date moves them all. Otherwise, warn."""
    if options.column is not None or not (guess or options.first_period):
        return dates
    wanted = options.first_period
    own = _regular(dates, values).index.min() if wanted or frequency_of(dates) else None
    if wanted is None:
        advice: str = "If that is wrong, write the dates in full."
        if own is not None:
            advice = Phrase(
                f"The first value is thus for {own}. To confirm or correct that, give its date "
                "with ",
                Option("first_date"),
                ".",
            )
        warnings.warn(CycleWarning(Phrase(guess, " ", advice)), stacklevel=2)
        return dates
    assert own is not None
    if own.freq != wanted.freq or (own != wanted and not guess):
        raise InputError(
            Phrase(
                f"The file dates its first value {own}, not {wanted}. To keep a part of the "
                "series, use ",
                Option("start"),
                ". To ignore the file's dates, also give ",
                Option("column"),
                ".",
            )
        )
    kind = own.freqstr[0]
    months = (periods_of(month_numbers(dates), kind).asi8 + (wanted - own).n) * MONTHS_IN[kind]
    return [Stamp(kind=kind, year=1970 + int(m) // 12, month=int(m) % 12 + 1) for m in months]
