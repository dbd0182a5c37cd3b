"""The public readers."""

import os
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pymc_cycle.advice import Option, Phrase, message_of
from pymc_cycle.data.dates import YEARS
from pymc_cycle.data.growth import check_growth, growth_rates
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.assemble import assemble
from pymc_cycle.data.reading.by_hand import named_series
from pymc_cycle.data.reading.choice import matching, name_series, pick
from pymc_cycle.data.reading.columns import Candidate, list_series
from pymc_cycle.data.reading.encoding import decode
from pymc_cycle.data.reading.files import load_grids
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.layout import REACH, find_tables
from pymc_cycle.data.reading.options import WAY_OUT, Options
from pymc_cycle.data.spans import between
from pymc_cycle.errors import CycleWarning, InputError


def read_series(
    path: str | os.PathLike[str],
    select: str | Sequence[str] | None = None,
    growth: str | None = None,
    start: Any = None,
    end: Any = None,
    *,
    resample: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
    column: str | int | None = None,
    first_date: Any = None,
    frequency: str | None = None,
) -> pd.Series:
    """Read one series from a CSV, TSV, xlsx, xls, ods or Stata file, as it was downloaded.

    Parameters
    ----------
    path : str or path
        A file of at most 100 MB, also when unpacked. Dates may run down or across.
    select : str or list of str, optional
        A column, code, label or sheet, or whole words of one. With several, all must match.
        Needed when the file holds several series; the error then lists them.
    growth : {"yoy", "period"}, optional
        Turn levels into percentage changes on a year earlier, or on the previous period.
    start, end : date, optional
        The first and last date to keep, such as "2008" or "2019Q4". Growth is computed first.
    resample : {"monthly", "quarterly", "annual"}, optional
        Average more frequent values. If the file also has this frequency, that is used.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. Needed only if the dates leave it open.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if the numbers leave it open.
    duplicates : {"first", "last", "mean"}, optional
        What to keep when a date has different values. By default that is an error.
    encoding : str, optional
        The text encoding, if labels come out garbled.
    column : str or int, optional
        For a layout that is not understood: the heading of the values, or the number of their
        column from 1. They are dated by counting from ``first_date``; ``select`` names the sheet.
    first_date : date, optional
        The date of the oldest value. Without ``column``, it settles dates that the file leaves
        open, such as fiscal years.
    frequency : {"monthly", "quarterly", "annual"}, optional
        How far apart the values of ``column`` are.

    Returns
    -------
    pandas.Series
        Floats on a monthly, quarterly or annual PeriodIndex, oldest first, with NaN at gaps.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> y = read_series("namq_10_gdp.csv", select="Poland", growth="yoy")  # doctest: +SKIP
    """
    options = Options(
        resample=resample,
        dayfirst=dayfirst,
        decimal=decimal,
        duplicates=duplicates,
        encoding=encoding,
        column=column,
        first_date=first_date,
        frequency=frequency,
    )
    check_growth(growth)
    terms = _terms(select)
    with _reading(path) as file:
        candidates = _candidates(file, terms, options)
        series = assemble(pick(candidates, terms if column is None else []), options)
        series = between(growth_rates(series, growth), start, end)
    if series.index[0].year < YEARS[0] and series.isna().mean() > 0.5:
        found = (
            f"{quote(series.name)} starts in the year {series.index[0].year} and is mostly gaps."
        )
        advice = Phrase(" To leave out the early years, set ", Option("start"), ".")
        warnings.warn(CycleWarning(Phrase(found, advice)), stacklevel=2)
    return series


def read_table(
    path: str | os.PathLike[str],
    select: str | Sequence[str | Sequence[str]] | None = None,
    growth: str | None = None,
    start: Any = None,
    end: Any = None,
    *,
    resample: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
    column: str | int | None = None,
    first_date: Any = None,
    frequency: str | None = None,
) -> pd.DataFrame | dict[str, pd.Series]:
    """Read several series from a file, each on its own dates.

    Parameters
    ----------
    path : str or path
        The file.
    select : str or list, optional
        Which series to read; all that have values by default. Each item adds every series that
        it matches, and may itself be a list of terms that must all match.
    growth, start, end, resample, dayfirst, decimal, duplicates, encoding
        As in :func:`read_series`.
    column, first_date, frequency
        As in :func:`read_series`, for a table of one series.

    Returns
    -------
    pandas.DataFrame or dict
        Series of one frequency are the columns of a DataFrame, with NaN where one has no value.
        Series of several are a dict from name to Series. ``indicators=`` takes either.
    """
    options = Options(
        resample=resample,
        dayfirst=dayfirst,
        decimal=decimal,
        duplicates=duplicates,
        encoding=encoding,
        column=column,
        first_date=first_date,
        frequency=frequency,
    )
    check_growth(growth)
    items = select if isinstance(select, list | tuple) and select else [select]
    selections = [_terms(item) for item in items]
    with _reading(path) as file:
        candidates = _candidates(file, [term for terms in selections for term in terms], options)
        selections = selections if column is None else [[]]
        chosen = {c.name: c for terms in selections for c in matching(candidates, terms)}
        columns = {name: growth_rates(assemble(c, options), growth) for name, c in chosen.items()}
        if len({series.index.freqstr for series in columns.values()}) > 1:
            return {name: between(series, start, end) for name, series in columns.items()}
        first = min(series.index[0] for series in columns.values())
        last = max(series.index[-1] for series in columns.values())
        return between(pd.DataFrame(columns, index=pd.period_range(first, last)), start, end)


def _terms(select: Any) -> list[str]:
    if select is None:
        return []
    terms = select if isinstance(select, list | tuple) else [select]
    if not all(isinstance(term, str | int) and str(term).strip() for term in terms):
        raise InputError(f"select must be a name or a list of names, not {select!r}.")
    return [str(term).strip() for term in terms]


@contextmanager
def _reading(path: Any) -> Iterator[Path]:
    """Put the file's name before every error about it."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path must be the name of a file, not this {type(path).__name__}.")
    if str(path).startswith(("http://", "https://")):
        raise InputError(f"{path} is a web address. Download the file, and give its name.")
    try:
        yield Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on "~name.csv")
    except InputError as error:
        raise InputError(Phrase(f"{os.fspath(path)}: ", message_of(error))) from error.__cause__
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # They hold what was read so far.
        raise InputError(
            f"{os.fspath(path)}: There is not enough memory to read the file. Download or save "
            "only the series you need, or allow the process more memory."
        ) from None


def _candidates(path: Path, terms: list[str], options: Options) -> list[Candidate]:
    grids = load_grids(path, partial(decode, encoding=options.encoding, terms=terms))
    if not any(grid.columns for grid in grids):
        raise InputError("The file is empty. Download or save it again.")
    if options.column is not None:
        named = named_series(grids, terms, options)
        return [replace(named, name=named.name or path.stem)]
    dated, candidates = False, []
    sheets = {fold(grid.sheet) for grid in grids} & set(map(fold, terms))
    for grid in grids:
        try:
            for table in find_tables(grid):
                dated = True
                candidates += list_series(*table)
        except InputError:
            if not sheets or fold(grid.sheet) in sheets:  # Another sheet's fault is no matter.
                raise
    if not dated:
        raise InputError(
            Phrase(
                f"No column or row of dates was found in the first {REACH} columns and {REACH} "
                "rows. Write the dates like 2020, 2020-Q1, 2020-01 or 2020-01-31. ",
                WAY_OUT,
            )
        )
    if all(candidate.empty for candidate in candidates):
        raise InputError(
            "The file has dates but no numbers beside or below them. Check that it holds the "
            "values themselves, without units or formulas that were never calculated."
        )
    name_series(candidates, path.stem)
    return candidates
