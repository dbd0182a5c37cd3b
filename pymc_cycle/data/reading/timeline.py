"""Give each row of a table its date, from one column or from several."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pymc_cycle.data.date_columns import read_dates
from pymc_cycle.data.dates import Stamp, numbered_part, parse_part
from pymc_cycle.data.reading.grid import Grid
from pymc_cycle.data.reading.numbers import is_number
from pymc_cycle.data.words import CALENDAR, says


@dataclass(frozen=True)
class Timeline:
    """The dated rows of a table.

    ``columns`` spell the dates. ``strays`` are rows whose date cannot be read, and which must
    not be dropped in silence if they hold a value.
    """

    stamps: dict[int, Stamp]
    columns: list[int]
    strays: list[int]


def dates_in(cells: Sequence[str]) -> dict[int, Stamp]:
    """The dates of a row or column, read in the light of its heading."""
    words = (cell for cell in cells[:60] if cell[:1].isalpha())
    return read_dates(cells, next((cell for cell in words if says(cell, *CALENDAR)), ""))


def read_timeline(grid: Grid, column: int) -> Timeline:
    """Date the rows by ``column``, and by the month, quarter or day columns that go with it."""
    cells = grid.columns[column]
    stamps = dates_in(cells)
    _drop_dated_titles(grid, stamps, column)
    columns = [column]
    part = None
    if stamps and all(stamp.kind == "Y" for stamp in stamps.values()):
        part = _part_column(grid, stamps, column)
    if part:
        columns.append(part[0])
        stamps = _join(cells, grid.columns[part[0]], part[1], stamps)
        day = _named_column(grid, min(stamps, default=0), "day")
        if day is not None and part[1] == "M":
            columns.append(day)
            stamps = _add_days(stamps, grid.columns[day])
    first, last = min(stamps, default=0), max(stamps, default=0)
    strays = [
        i
        for i in range(len(cells))
        if i not in stamps and _is_stray([grid.columns[j][i] for j in columns], first < i < last)
    ]
    return Timeline(stamps, columns, strays)


def _drop_dated_titles(grid: Grid, stamps: dict[int, Stamp], column: int) -> None:
    """A date that stands apart, above or below the table and without a number, is a note."""
    cells = grid.columns[column]
    for i in [i for i in stamps if cells[i] == "1"][:1]:  # Not the year 1, if it numbers columns.
        if grid.row(i) == [str(j) for j in range(1, len(grid.columns) + 1)]:
            del stamps[i]
    for step in (1, -1):
        for i in list(stamps)[::step][:-1]:
            others = (cell for j, cell in enumerate(grid.row(i)) if j != column)
            merged = stamps[i].kind == "Y" and not cells[i + step]
            follows = i + step in stamps or merged or parse_part(cells[i + step])
            if follows or any(map(is_number, others)):
                break
            del stamps[i]


def _named_column(grid: Grid, first: int, role: str) -> int | None:
    for j, cells in enumerate(grid.columns):
        if any(says(cell, role) for cell in cells[max(first - 3, 0) : first]):
            return j
    return None


def _part_column(grid: Grid, years: dict[int, Stamp], column: int) -> tuple[int, str] | None:
    """The column that says which month ("M") or quarter ("Q") of the year a row is."""
    first, last = min(years), max(years)
    found = []
    for j, cells in enumerate(grid.columns):
        distinct = set(cells[first : last + 12]) - {""}
        if j == column or not 2 <= len(distinct) <= 60:
            continue
        headings = cells[max(first - 3, 0) : first]
        for kind, role in (("M", "month"), ("Q", "quarter")):
            numbers = {numbered_part(cell, kind) for cell in distinct} - {None}
            spelled = sum(part.kind == kind for part in map(parse_part, distinct) if part)
            named = any(says(heading, role) for heading in headings)
            # Without a heading that says so, bare numbers must fill the year and repeat it.
            fills = (
                abs(j - column) == 1
                and len(numbers) == len(distinct) == {"M": 12, "Q": 4}[kind]
                and (not any(headings) or any(says(h, "time") for h in headings))
                and len(set(years.values())) < (last - first) / 2
            )
            if 2 * spelled > len(distinct) or (named and 2 * len(numbers) > len(distinct)) or fills:
                found.append((kind, j))
    return (min(found)[1], min(found)[0]) if found else None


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


def _is_stray(cells: list[str], inside: bool) -> bool:
    text = " ".join(cells)
    if inside:
        return not says(text, "total")
    if any(map(parse_part, cells)) or any(numbered_part(cell, "M") for cell in cells[1:]):
        return True
    if re.match(r"(?:18|19|20)\d\d[^=]*$", text) and not says(text, "total"):
        return True
    # Above and below the table, only what looks like an attempt at a date counts.
    words = re.findall(r"[^\W\d]{4,}", text)
    return bool(re.search(r"^\d\d?[-/.]\d|(?:18|19|20)\d\d", text)) and all(map(parse_part, words))
