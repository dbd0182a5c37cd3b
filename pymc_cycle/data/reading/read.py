"""The public readers."""

import os
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.frequency import MONTHS_IN
from pymc_cycle.data.growth import check_growth, growth_rates
from pymc_cycle.data.reading.assemble import assemble, dated_values
from pymc_cycle.data.reading.catalogue import catalogue
from pymc_cycle.data.reading.choice import matching, pick, without_values
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.doubts import Doubt, mostly_gaps
from pymc_cycle.data.reading.files import File, about
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.headings import HEADING
from pymc_cycle.data.reading.listing import listing
from pymc_cycle.data.reading.options import Options
from pymc_cycle.data.spans import between
from pymc_cycle.data.words import says
from pymc_cycle.errors import CycleWarning, InputError


def read_series(
    path: str | os.PathLike[str] | File,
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
        A file of at most 100 MB, also when unpacked, or an http or https address that gives one
        within 60 seconds. Dates may run down or across, and a sheet may hold several tables.
    select : str or list of str, optional
        A column, code, label or sheet, or whole words of one. With several, all must match.
        The first of these that finds anything decides: the exact text; the text in any case and
        without accents; a block's title or a legend's entry; "column=value"; whole words. Needed
        when the file holds several series. "GDP #2" is the second of two called GDP.
    growth : {"yoy", "period"}, optional
        Turn levels into percentage changes on a year earlier, or on the previous period.
    start, end : date, optional
        The first and last date to keep, such as "2008" or "2019Q4". Growth is computed first.
    resample : {"monthly", "quarterly", "annual"}, optional
        Average more frequent values, leaving out any period that they cover only in part. If the
        file also has this frequency, that is used. Without it, a series' finest is kept.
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
        There must be one cell for each period, with no totals. An empty one is a gap. If another
        column shows years, the count is checked against them, and they may fall.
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

    Warns
    -----
    CycleWarning
        For guessed dates: two-digit years, fiscal years, and day numbers that may be Stata's. For
        what is left out: a number without a date, or a column of figures like "1.2 trn". For an
        unknown word that fills much of a column, which is read as gaps. And for suspect values,
        which are kept: 99999, -999 or zeros far from the rest, a first or last value carried on, or
        a quarter's value in all its months.

    Notes
    -----
    Text may be Unicode or in a common code page, with commas, semicolons, tabs, bars or spaces
    between cells, and may come as gzip or a zip of CSV files. A table may be wide or long, with
    year and month in separate columns or the months across, among titles, legends, flags and
    footnotes. Its first dates must lie within 200 rows or columns of its corner. Hidden sheets are
    skipped, and so are rows labelled as totals, means or spans of years. A column that is filled in
    every third month is quarterly.

    Dates may look like 2020, 2019/20, 2020Q1, 20201, 2020.25, 2020M01, 31.01.2020 or H1 2020, be
    day numbers, or name months and quarters in over 30 languages. Numbers may look like 1,234.5, 1
    234,5, -2.5% or 1.2 p; ":", "..", "NA" and "#N/A" are gaps. A cell formatted as 2.5% is 2.5 in
    xlsx, but 0.025 in xls and ods. Numbers in brackets are refused.

    A file may have 25 million cells. A workbook or Stata file is parsed in its own process, within
    120 seconds and, on Linux, 1.5 GB. Keys in an address are not saved with a fit.

    A column of dates is read as a whole, in the way that gives the most regular calendar: 2015.1
    is October after 2015.09, and a quarter before 2015.2. A decimal year or a full date stands for
    the period that holds it. Day numbers count from 1900, and two-digit years end at most five
    years from now. A fiscal year is labelled by the year in which it starts; where its months run
    from April, January to March go to the next year, and its quarters are read as the calendar's.

    1,234 and 1.234 are settled by the series' other numbers, then by the table's. Failing that, a
    point is a decimal point, unless the file has semicolons or the series has numbers like 987.

    In a long table, a column that changes over time parts two series only if its heading names a
    country, a unit, a base or the like. A series is named by the fewest labels that tell it apart.

    Examples
    --------
    >>> y = read_series("namq_10_gdp.csv", select="Poland", growth="yoy")  # doctest: +SKIP
    """
    options = Options.among(locals())
    check_growth(growth)
    terms = _terms(select)
    with _reading(path) as file:
        chosen = pick(catalogue(file, terms, options), terms if column is None else [])
        levels, doubts = assemble(dated_values(chosen, options), chosen.name, options)
        series = between(growth_rates(levels, growth), start, end)
    _report(doubts, series, growth)
    return series


def read_table(
    path: str | os.PathLike[str] | File,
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
        As in :func:`read_series`. Among several frequencies, ``resample`` leaves the lower ones
        as they are, and a series with no value from ``start`` to ``end`` is left out.
    column, first_date, frequency
        As in :func:`read_series`, for a table of one series.

    Returns
    -------
    pandas.DataFrame or dict
        Series of one frequency are the columns of a DataFrame, with NaN where one has no value.
        Series of several are a dict from name to Series. ``indicators=`` takes either.
    """
    options = Options.among(locals())
    check_growth(growth)
    selections = _selections(select)
    with _reading(path) as file:
        candidates = catalogue(file, [term for terms in selections for term in terms], options)
        selections = selections if column is None else [[]]
        chosen = {
            c.name: c for terms in selections for c in matching(candidates, terms, several=True)
        }
        read = _each(list(chosen.values()), options)
        table = _together({name: growth_rates(y, growth) for name, (y, _) in read.items()})
        table = _between(table, start, end)
    left_out = [c.name for c in candidates if c.extra == "text" and not any(selections)]
    left_out += [name for name in read if name not in table]
    if left_out:
        found = f"Left out, for want of numbers: {', '.join(map(quote, left_out[:10]))}."
        advice = Phrase("To learn why, ask for one with ", Option("select"), ".")
        warnings.warn(CycleWarning(Doubt(found, advice).message), stacklevel=2)
    for name in table:
        if (series := table[name]).count():
            span = slice(series.first_valid_index(), series.last_valid_index())
            _report(read[name][1], series.loc[span], growth)
    return table


def list_series(
    path: str | os.PathLike[str] | File,
    select: str | Sequence[str] | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """List the series that a file holds.

    Parameters
    ----------
    path : str or path
        The file, or its address.
    select : str or list of str, optional
        List only the series that match all these terms.
    dayfirst, decimal, duplicates, encoding
        As in :func:`read_series`.

    Returns
    -------
    pandas.DataFrame
        A row for each series, by name: its ``frequency``, ``first`` and ``last`` date, ``count``
        of values, ``last_value`` and ``place`` in the file. ``select`` is the text that selects
        it alone, and ``also`` its other labels. ``note`` says what stands in the way of reading it.

    Examples
    --------
    >>> list_series("indicators.xlsx").query("frequency == 'monthly'")  # doctest: +SKIP
    """
    options = Options.among(locals())
    terms = _terms(select)
    with _reading(path) as file:
        candidates = catalogue(file, terms, options)
        return listing(candidates, matching(candidates, terms) if terms else None, options)


def empty_series(file: File, select: Any, options: Options) -> list[str]:
    """The names of the series that `read_table` leaves out because they have no value at all."""
    selections, names = _selections(select), []
    candidates = catalogue(file, [term for terms in selections for term in terms], options)
    for c in (c for terms in selections for c in without_values(candidates, terms)):
        heading = c.labels.get(f"{HEADING} 0", "")
        # Where the dates run across, a blank row may as well be a subheading or a footnote.
        if says(heading, "attribute") or (c.table.grid.turned and not any(c.cells)):
            continue
        # A long table's empty column counts once, and not for each of its keys.
        names.append(heading if c.rows.keys and c.columns[0] not in c.table.values else c.name)
    return list(dict.fromkeys(names))


def _each(chosen: list[Candidate], options: Options) -> dict[str, tuple[pd.Series, list[Doubt]]]:
    """Beside series that ``resample`` applies to, those of a lower frequency keep their own."""
    dated, read = {}, {}
    for candidate in chosen:
        with about(quote(candidate.name) if len(chosen) > 1 else ""):
            dated[candidate.name] = dated_values(candidate, options)
    limit = MONTHS_IN[options.target or "Y"]
    coarser = {name for name, one in dated.items() if one.frequency and one.step > limit}
    for name, one in dated.items():
        own = name in coarser and len(coarser) < len(dated)
        with about(quote(name) if len(chosen) > 1 else ""):
            read[name] = assemble(one, name, replace(options, resample=None) if own else options)
    return read


def _together(columns: dict[str, pd.Series]) -> pd.DataFrame | dict[str, pd.Series]:
    if len({series.index.freqstr for series in columns.values()}) > 1:
        return columns
    first = min(series.index[0] for series in columns.values())
    last = max(series.index[-1] for series in columns.values())
    return pd.DataFrame(columns, index=pd.period_range(first, last))


def _between(table: Any, start: Any, end: Any) -> pd.DataFrame | dict[str, pd.Series]:
    """A series of a dict that has no value in the range is left out, unless all would be."""
    if not isinstance(table, dict):
        return between(table, start, end)
    kept = {}
    for name, series in table.items():
        with suppress(InputError):
            kept[name] = between(series, start, end)
    return kept or between(next(iter(table.values())), start, end)


def _report(doubts: list[Doubt], series: pd.Series, growth: str | None) -> None:
    """Warn of the doubts that concern the dates kept."""
    first, last = series.index[0].asfreq("M", "start"), series.index[-1].asfreq("M", "end")
    first -= {None: 0, "yoy": 12, "period": MONTHS_IN[series.index.freqstr[0]]}[growth]
    for doubt in [*doubts, *mostly_gaps(series)]:
        months = None if doubt.dates is None else doubt.dates.asfreq("M")
        if months is None or ((months >= first) & (months <= last)).any():
            warnings.warn(CycleWarning(doubt.message), stacklevel=3)


def _selections(select: Any) -> list[list[str]]:
    items = select if isinstance(select, list | tuple) and select else [select]
    return [_terms(item) for item in items]


def _terms(select: Any) -> list[str]:
    if select is None:
        return []
    terms = select if isinstance(select, list | tuple) else [select]
    if not all(isinstance(term, str | int) and str(term).strip() for term in terms):
        raise InputError(f"select must be a name or a list of names, not {select!r}.")
    return [str(term).strip() for term in terms]


@contextmanager
def _reading(path: Any) -> Iterator[File]:
    file = path if isinstance(path, File) else File(path)
    with about(file.name):
        try:
            yield file
        except MemoryError as error:
            traceback.clear_frames(error.__traceback__)  # They hold what was read so far.
            raise InputError(
                "There is not enough memory to read the file. Download or save only the series "
                "you need, or allow the process more memory."
            ) from None
