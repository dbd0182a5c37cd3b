"""From the cells of a candidate to one checked series: dates, values, frequency, doubts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.calendar import Dates
from pymc_cycle.data.frequency import MONTHS_IN, fill_gaps, periods_of
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.doubts import Doubt, padding
from pymc_cycle.data.reading.grid import NUMBER
from pymc_cycle.data.reading.options import WAY_OUT, Options
from pymc_cycle.data.reading.values import read_values
from pymc_cycle.errors import InputError

_FINEST_FIRST = "DWMQHY"


@dataclass(frozen=True)
class Dated:
    """One value for each date. ``frequency`` is None if the dates keep to none of M, Q and Y."""

    dates: Dates
    values: np.ndarray
    frequency: str | None
    doubts: list[Doubt]

    @property
    def step(self) -> int:
        """The months from one value to the next, or 0 if they are days or weeks apart."""
        return MONTHS_IN[self.frequency] if self.frequency else 6 * (self.dates.kinds[0] == "H")


def dated_values(candidate: Candidate, options: Options) -> Dated:
    """The values as the file dates them."""
    dates = _one_spelling(candidate.rows.dates)
    wanted = dates.kinds == _kind_to_keep(candidate, dates, options.target)
    values, doubts = read_values(candidate, wanted, options.decimal)
    places = np.flatnonzero(wanted)
    if len(places) < len(dates):
        dates, values = dates[places], values[places]
    if len(dates.distinct) < len(dates):
        dates, values = _merged(candidate, dates, values, places, options.duplicates)
    known = ~np.isnan(values)
    filled = dates if known.all() else dates[known]
    # In a table of several frequencies, a series fills only some of the dated rows.
    own = filled.frequency if len(filled) > 2 and options.column is None else None
    if own and len(filled) < 8 and np.ptp(filled.months) >= 2 * MONTHS_IN[own] * (len(filled) - 1):
        own = None  # Too few to tell from gaps.
    return Dated(filled, values[known], own or dates.frequency, doubts)


def assemble(dated: Dated, name: str, options: Options) -> tuple[pd.Series, list[Doubt]]:
    """The values on a gap-free PeriodIndex, and what is doubtful about them."""
    target = options.target or dated.frequency
    if target is None:
        raise dated.dates.refusal()
    dated = _from_first_date(dated, options)
    periods = periods_of(dated.dates.months, dated.frequency or target)
    given = pd.Series(dated.values, periods, name=name)
    series = fill_gaps(given if target == dated.frequency else _average(dated, target).rename(name))
    if series.empty:
        raise InputError(
            f"The dates cover no whole {options.resample} period. Use a longer series."
        )
    doubts = padding(fill_gaps(given) if dated.frequency else series)
    if target != dated.frequency:  # Means are the remedy for values that repeat within a period.
        doubts = [doubt for doubt in doubts if doubt.dates is not None]
    return series, dated.doubts + doubts


def _one_spelling(dates: Dates) -> Dates:
    """A spreadsheet turns some months into full dates: read those as months again."""
    days = dates.kinds == "D"
    if not days.any() or days.all() or "M" not in dates.kinds:
        return dates
    if len(dates[days].distinct) > len(set(dates.months[days])):
        return dates
    return replace(dates, kinds=np.where(days, "M", dates.kinds), days=np.ones_like(dates.days))


def _kind_to_keep(candidate: Candidate, dates: Dates, target: str | None) -> str:
    """The finest kind of date that has values, unless the file has the one asked for."""
    kinds = dates.kinds[candidate.kinds & NUMBER > 0]
    if not len(kinds) or (kinds == kinds[0]).all():
        return kinds[0] if len(kinds) else dates.kinds[0]
    counts = dict(zip(*np.unique(kinds, return_counts=True), strict=True))
    if target and target in counts:
        return target
    finest = min(counts, key=_FINEST_FIRST.index)
    if counts[finest] < min(12, max(counts.values())):
        advice: str = "Write the dates one way."
        if np.isin(dates.months // 12, dates.months[dates.kinds == "Y"] // 12).all():
            advice = Phrase(advice, " Or keep the years, with ", Option("resample", "annual"), ".")
        place = candidate.where((dates.kinds == finest).argmax())
        found = f"The date of the value at {place} is of a finer kind than most others. "
        raise InputError(Phrase(found, advice))
    return finest


def _merged(
    candidate: Candidate, dates: Dates, values: np.ndarray, places: np.ndarray, keep: str | None
) -> tuple[Dates, np.ndarray]:
    """One value for a date that repeats. Without ``keep``, its values must agree."""
    by_date = pd.Series(values).groupby(dates.keys, sort=False)
    clashes = by_date.nunique() > 1
    if keep or not clashes.any():
        firsts = np.sort(np.unique(dates.keys, return_index=True)[1])
        return dates[firsts], by_date.agg(keep or "first").to_numpy()
    differing = by_date.get_group(clashes.idxmax()).dropna().drop_duplicates().head(2)
    one, other = (f"{candidate.where(places[k])} has {x:g}" for k, x in differing.items())
    found = f"Duplicate dates: {one} and {other} for the same date. "
    # Keeping one value of each date would then pick from, or average, different series.
    if clashes.mean() > 0.5:
        cause = "the rows are of several series, or a part of the date was not understood"
        raise InputError(Phrase(found, f"Most dates repeat, so {cause}. ", WAY_OUT))
    choose = Option("duplicates", "first")
    raise InputError(Phrase(found, "Correct the file, or set ", choose, ', "last" or "mean".'))


def _from_first_date(dated: Dated, options: Options) -> Dated:
    """Where the dates rest on a guess, the user's first date moves them all. Otherwise, doubt."""
    dates, guess, wanted = dated.dates, dated.dates.guess, options.first_period
    if options.column is not None or not (guess or wanted):
        return dated
    own = periods_of(dates.months, dated.frequency).min() if dated.frequency else None
    if wanted is None:
        advice = "If that is wrong, write the dates in full."
        if own is not None:
            confirm = (
                f"The first value is thus for {own}. To confirm or correct that, give its date"
            )
            advice = Phrase(confirm, " with ", Option("first_date"), ".")
        return replace(dated, doubts=[*dated.doubts, Doubt(guess, advice)])
    if own is None:
        raise dates.refusal()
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
    return replace(dated, dates=replace(dates, months=dates.months + dated.step * (wanted - own).n))


def _average(dated: Dated, freq: str) -> pd.Series:
    """The mean of each period. A period that the data cover only in part is left out."""
    if dated.step > MONTHS_IN[freq]:
        raise InputError(
            Phrase(
                f"The values are {dated.step} months apart, and ",
                Option("resample"),
                " cannot make them more frequent. Leave it out, or choose a lower frequency.",
            )
        )
    groups = pd.Series(dated.values, periods_of(dated.dates.months, freq)).groupby(level=0)
    means = groups.mean()
    if dated.step:
        return means.where(groups.count() == MONTHS_IN[freq] // dated.step)
    days = dated.dates.calendar_days.astype(int)
    # Weekends and holidays may keep the first and last date from the edge of their period.
    slack = max(4, int(np.median(np.diff(days)))) if len(days) > 1 else 4
    starts_late = days[0] - means.index[0].asfreq("D", "start").ordinal > slack
    ends_early = means.index[-1].asfreq("D", "end").ordinal - days[-1] > slack
    return means.iloc[int(starts_late) : len(means) - int(ends_early)]
