"""What looks like padding, or like a mark for no value. It is reported, and read as it stands."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.frequency import periods_per_year
from pymc_cycle.data.reading.grid import quote

_NINES = re.compile(r"-?(?:99+(?:\.9+)?|(\d)\1{3,}|.*e\+\d+)")
# In the series' usual changes: how far a number lies from its neighbours to be no value of theirs.
_FAR = 8


class Doubt(NamedTuple):
    """``dates`` are those that it concerns, if not all."""

    found: str
    advice: str
    dates: pd.Index | None = None

    @property
    def message(self) -> Phrase:
        return Phrase(self.found, " ", self.advice)


def padding(series: pd.Series) -> list[Doubt]:
    """The doubts about a series' values, at the frequency that the file gives them."""
    known = series.dropna()
    return list(_marks(known)) or list(_steps(known)) or list(_standstill(known))


def mostly_gaps(series: pd.Series) -> Iterator[Doubt]:
    if len(series) > 12 and series.isna().mean() > 0.5:
        yield Doubt(
            f"{quote(str(series.name))} starts in {series.index[0]} and is mostly gaps: "
            f"{series.count()} values in {len(series)} periods.",
            Phrase("Check its frequency. To leave out early dates, set ", Option("start"), "."),
        )


def _marks(known: pd.Series) -> Iterator[Doubt]:
    """Zeros, rows of nines and a repeated extreme, if the series only ever jumps to them."""
    values = known.to_numpy()
    distinct, counts = np.unique(values, return_counts=True)
    for k in {0, len(distinct) - 1, *np.flatnonzero(np.isin(distinct, (0, 999, 9999, 99999)))}:
        mark, odd = distinct[k], values == distinct[k]
        written = repr(float(mark)).removesuffix(".0")
        nines, rest = _NINES.fullmatch(written), values[~odd]
        if not (nines or mark == 0 or counts[k] > 2) or len(set(rest)) < (2 if nines else 5):
            continue
        changes = np.abs(np.diff(rest))
        jumps = np.abs(np.diff(values))[odd[1:] != odd[:-1]]
        usual = np.median(changes[changes > 0])
        far = max(_FAR * usual, 0 if nines or mark == 0 else np.ptp(rest))
        if jumps.min() > far or (nines and mark < -90 and rest.min() > 0):
            dates = known.index[odd]
            where = f"in {dates[0]}" + f" and {len(dates) - 1} more periods" * (len(dates) > 1)
            yield Doubt(
                f"{quote(str(known.name))} holds {written if mark else 'zero'} {where}, far from "
                "its other values. That was read as a value.",
                _remedy(known, dates, "If it stands for no value"),
                dates,
            )


def _steps(known: pd.Series) -> Iterator[Doubt]:
    """A quarter's value that stands in each of its months, or a year's in each of its parts."""
    per_year = periods_per_year(known.index)
    moves = known.index.asi8[1:][np.diff(known.to_numpy()) != 0]
    for word, length in (("annual", per_year), ("quarterly", per_year // 4)):
        enough = max(2 if length == 12 else 3, len(known) / max(2 * length, 1))
        if length < 2 or not enough <= len(moves) < len(known) / 2 or np.ptp(moves % length):
            continue
        remedy: str = "keep one value for each period, in the period that it is for"
        if not moves[0] % length:
            remedy = Phrase("read it with ", Option("resample", word))
        yield Doubt(
            f"{quote(str(known.name))} looks {word}: each value repeats for {length} "
            f"{'months' if per_year == 12 else 'quarters'}.",
            Phrase("If it is, ", remedy, "."),
        )
        return


def _standstill(known: pd.Series) -> Iterator[Doubt]:
    """The first or last value carried on, in a series that otherwise keeps moving."""
    values = known.to_numpy()
    lengths = np.diff(np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0))
    for last, (length, *others) in enumerate((lengths[:-1], lengths[:0:-1]) * (len(lengths) > 2)):
        # By the rule of succession, the chance that a value near the run repeats the one before.
        near = others[:24]
        chance = (sum(near) - len(near) + 1) / (sum(near) + 2)
        if chance < 0.25 and length > max(2, *others) and chance ** (length - 1) < 0.003:
            run = known.iloc[-length:] if last else known.iloc[:length]
            copies = run.index if not run.iloc[0] else run.index[1:] if last else run.index[:-1]
            yield Doubt(
                f"{quote(str(known.name))} repeats {f'{run.iloc[0]:g}' if run.iloc[0] else 'zero'} "
                f"from {run.index[0]} to {run.index[-1]}, though it moves in most other periods.",
                _remedy(known, copies, "If that is padding"),
                copies,
            )


def _remedy(known: pd.Series, dates: pd.Index, case: str) -> Phrase:
    rest = known.index.difference(dates)
    if ((rest[0] < dates) & (dates < rest[-1])).any():
        return Phrase(f"{case}, empty those cells.")
    ends = [Option("start", str(rest[0]))] * (dates[0] < rest[0])
    ends += [Option("end", str(rest[-1]))] * (dates[-1] > rest[-1])
    return Phrase(f"{case}, set ", *[part for end in ends for part in (" and ", end)][1:], ".")
