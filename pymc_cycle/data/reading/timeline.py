"""Give each row of a block its date, from one column or from several."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pymc_cycle.data.dates import PARTS_IN_A_YEAR, Stamp, numbered_part, parse_part
from pymc_cycle.data.reading.axes import REACH, Axis
from pymc_cycle.data.reading.grid import NUMBER, WORD, Grid
from pymc_cycle.data.words import says

_BARE = re.compile(r"[\d.,]+|[ivx一二三四]+\.?", re.I)
_FORMULA = re.compile(r"=|\w+\(")
_A_YEAR = r"(?:18|19|20)\d\d"
# Such as 2012:1-2014:4, 2010-19 or 1990s.
_SPAN = re.compile(
    rf"{_A_YEAR}(?:.*(?:[-–—]|to).*{_A_YEAR}|[-–—/]\d\d$|s$|\S*\s?[-–—]\s?\d\d[:q])", re.I
)


@dataclass(frozen=True)
class Timeline:
    """The dated rows of a table, and the ``columns`` that spell the dates.

    Other rows with a number are never dropped in silence, unless they are labelled as something
    else. ``faulty`` ones stand where a date is due, and ``loose`` ones above or below the dates.
    """

    stamps: dict[int, Stamp]
    columns: list[int]
    faulty: list[int]
    loose: list[int]


def read_timeline(grid: Grid, axis: Axis, parts: str) -> Timeline:
    """Date the rows by the axis, and by the month, quarter or day columns that go with it."""
    cells, stamps, columns = grid.column(axis.position), dict(axis.stamps), [axis.position]
    _drop_notes(grid, stamps, axis.position)
    annual = all(stamp.kind == "Y" for stamp in stamps.values())
    if part := annual and _part_column(grid, stamps, axis.position, parts):
        columns.append(part[0])
        stamps = _join(cells, grid.column(part[0]), part[1], stamps)
        day = _named_column(grid, min(stamps, default=0), "day")
        if day is not None and part[1] == "M":
            columns.append(day)
            stamps = _add_days(stamps, grid.column(day))
    return Timeline(stamps, columns, *_undated(grid, stamps, columns))


def _drop_notes(grid: Grid, stamps: dict[int, Stamp], column: int) -> None:
    """Above and below the table, a date without a number is a note, and 2001-07 a span of years."""
    cells = grid.column(column)
    for i in [i for i in stamps if cells[i] == "1"][:1]:  # Not the year 1, if it numbers columns.
        if grid.row(i) == [str(j) for j in range(1, grid.width + 1)]:
            del stamps[i]
    spans = [i for i in stamps if _SPAN.search(cells[i])]
    if spans and 2 * len(spans) < len(stamps) and len(stamps) > 1:
        plain = [i for i in stamps if not _SPAN.search(cells[i])]
        for i in spans:
            if grid.gaps[plain[-1] + 1 : i + 1].any() or grid.gaps[i + 1 : plain[0] + 1].any():
                del stamps[i]
    numbers = grid.has(NUMBER).sum(1) > grid.has(NUMBER, columns=column)
    for step in (1, -1):
        for i in list(stamps)[::step][:-1]:
            merged = stamps[i].kind == "Y" and not cells[i + step]
            if numbers[i] or i + step in stamps or merged or parse_part(cells[i + step]):
                break
            del stamps[i]


def _named_column(grid: Grid, first: int, role: str) -> int | None:
    for j in range(min(grid.width, REACH)):
        if any(says(cell, role) for cell in grid.column(j, slice(max(first - 3, 0), first))):
            return j
    return None


def _part_column(
    grid: Grid, years: dict[int, Stamp], column: int, kinds: str
) -> tuple[int, str] | None:
    """The column that says which month ("M"), quarter ("Q") or half ("H") of the year a row is."""
    first, last = min(years), max(years)
    found = []
    for j in range(min(grid.width, REACH)):
        cells = grid.column(j)
        distinct = set(cells[first : last + 12]) - {""}
        if j == column or not 2 <= len(distinct) <= 60:
            continue
        headings = cells[max(first - 3, 0) : first]
        for kind, role in zip(kinds, ("month", "quarter", "half"), strict=False):
            parts = {cell: numbered_part(cell, kind) for cell in distinct}
            numbers = set(parts.values()) - {None}
            spelled = sum(p.kind == kind and not _BARE.fullmatch(x) for x, p in parts.items() if p)
            named = any(says(heading, role) for heading in headings)
            # Without a heading that says so, bare numbers must fill the year and repeat it.
            fills = (
                abs(j - column) == 1
                and len(numbers) == len(distinct) == PARTS_IN_A_YEAR[kind]
                and (not any(headings) or any(says(h, "time") for h in headings))
                and len(set(years.values())) < (last - first) / 2
            )
            if 2 * spelled > len(distinct) or (named and 2 * len(numbers) > len(distinct)) or fills:
                found.append((j, kind))
    return min(found, key=lambda pair: kinds.index(pair[1]), default=None)


def _join(
    cells: Sequence[str], parts: Sequence[str], kind: str, years: dict[int, Stamp]
) -> dict[int, Stamp]:
    """Year and part in two columns. A year may be written only on its first row."""
    stamps, year = {}, None
    known = {cell: numbered_part(cell, kind) for cell in set(parts)}
    for i, cell in enumerate(cells):
        year = years.get(i) if cell else year
        if year and (part := known[parts[i]]):
            stamps[i] = part.of(year)
        elif year and cell and (not parts[i] or says(parts[i], "total")):
            stamps[i] = year
    return stamps


def _add_days(stamps: dict[int, Stamp], days: Sequence[str]) -> dict[int, Stamp]:
    dated = {}
    for i, stamp in stamps.items():
        try:
            day = datetime.date(stamp.year, stamp.month, int(days[i])).day
        except (ValueError, OverflowError):
            continue  # The row becomes a stray, and is reported.
        dated[i] = stamp._replace(kind="D", day=day)
    return dated


def _undated(
    grid: Grid, stamps: dict[int, Stamp], columns: list[int]
) -> tuple[list[int], list[int]]:
    """The faulty rows and the loose ones."""
    first, last = min(stamps, default=0), max(stamps, default=0)
    numbers = np.asarray(grid.has(NUMBER).any(1))
    numbers[list(stamps)] = False
    # The labels of rows that are no observations may stand left of the dates.
    margin = slice(0 if grid.has(WORD, list(stamps), 0).any() else min(columns))
    faulty: list[int] = []
    loose: list[int] = []
    for i in np.flatnonzero(numbers).tolist():
        cells = grid.row(i, columns)
        text = " ".join(cells).strip()
        between = slice(i + 1, first + 1) if i < first else slice(last + 1, i + 1)
        touches = not grid.gaps[between].any()
        if says(text, "total", "mean") or _SPAN.search(text):
            continue
        if first < i < last or _tries_a_date(cells):
            (faulty if touches else loose).append(i)
        elif grid.has(WORD, i, columns).any() and not _FORMULA.match(text):
            next_to = i == last + 1 or (i == first - 1 and re.search(_A_YEAR, text))
            if next_to and touches and not says(text, "statistic"):
                loose.append(i)
        elif not grid.has(WORD, i, margin).any() and (i > last or numbers[i:first].all()):
            loose.append(i)
    return faulty, loose


def _tries_a_date(cells: list[str]) -> bool:
    text = " ".join(cells)
    if any(map(parse_part, cells)) or any(numbered_part(cell, "M") for cell in cells[1:]):
        return True
    if re.match(rf"{_A_YEAR}(?!\d* {_A_YEAR})[^=]*$", text):
        return True
    words = re.findall(r"[^\W\d]{4,}", text)
    return bool(re.search(rf"^\d\d?[-/.]\d|{_A_YEAR}", text)) and all(map(parse_part, words))
