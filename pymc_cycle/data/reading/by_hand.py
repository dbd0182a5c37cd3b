"""The way out for any layout: the user names the column, its first date and its frequency."""

import re
from collections.abc import Sequence

import numpy as np

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.frequency import check_length
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.columns import Candidate, Rows, Table, check_headed
from pymc_cycle.data.reading.grid import NUMBER, Grid, make_grid, quote
from pymc_cycle.data.reading.numbers import is_number
from pymc_cycle.data.reading.options import Options
from pymc_cycle.data.reading.timeline import Timeline
from pymc_cycle.data.words import CALENDAR, says
from pymc_cycle.errors import InputError

_REACH = 200
_YEAR = re.compile(r"(?<![\d.,])(?:1[5-9]|2[01])\d\d")


def named_series(grids: list[Grid], sheets: Sequence[str], options: Options) -> Candidate:
    """The numbers of one column, or of one row, dated by counting from the first."""
    grid, column, top = _find(_on_sheets(grids, sheets), options.column)
    grid, column = _joined_at_comma(grid, column, options.decimal)
    cells = grid.column(column)
    rows = [i for i in range(top, len(cells)) if is_number(cells[i])]
    years = _written_years(grid, column, rows)
    # If every value shows its year, the numbers above and below are codes or totals.
    if years and len(years) > 0.8 * sum(min(years) <= i <= max(years) for i in rows):
        rows = list(years)
    if not rows:
        raise InputError(f"The column {options.column!r} has no numbers. Name another.")
    rows = list(range(rows[0], rows[-1] + 1))
    beside = range(column, min(column + 2, grid.width))
    check_headed(grid, np.array(rows), {j: grid.column(j, slice(rows[0])) for j in beside})
    table = Table(grid, Timeline(_count(grid, rows, years, options), [], [], []), [column])
    headings = [cell for cell in cells[: rows[0]] if any(map(str.isalpha, cell))]
    name = cells[top - 1] if top else "".join(headings[-1:])
    return Candidate(Rows(table, np.array(rows)), [column], {}, name)


def _on_sheets(grids: list[Grid], sheets: Sequence[str]) -> list[Grid]:
    chosen = [g for g in grids if g.height and all(fold(s) == fold(g.sheet) for s in sheets)]
    if not chosen:
        raise InputError(
            Phrase(
                "Beside ",
                Option("column"),
                ", ",
                Option("select"),
                f" names a sheet, and there is none called {quote(' '.join(sheets))}.",
            )
        )
    return chosen


def _find(grids: list[Grid], column: str | int | None) -> tuple[Grid, int, int]:
    """The grid, turned if the name is that of a row, the column and the row under its name."""
    found: list[tuple[Grid, int, int, bool]] = []
    wanted = fold(str(column))
    for grid in grids if isinstance(column, str) and not wanted.isdecimal() else ():
        numbers = grid.has(NUMBER)
        for i, j in np.argwhere((grid.kinds > 0) & ~numbers).tolist():
            if (j < 20 or i < _REACH) and len(found) < 2 and fold(grid.cells[i, j]) == wanted:
                down = numbers[i : i + _REACH, j].sum() >= numbers[i, j:].sum()
                found.append((grid, j, i, down))
    if wanted.isdecimal():
        found = [(g, int(wanted) - 1, -1, True) for g in grids if 1 <= int(wanted) <= g.width]
    if len(found) == 1:
        grid, j, i, down = found[0]
        return (grid, j, i + 1) if down else (grid.transposed(), i, j + 1)
    remedy: str = "Give a heading as the file writes it, or a column's number, counted from 1."
    if len(grids) > 1:
        names = ", ".join(quote(grid.sheet) for grid in grids[:20])
        remedy = Phrase(remedy, " Name the sheet with ", Option("select"), f": {names}.")
    count = "more than one" if found else "no"
    raise InputError(Phrase(f"The file has {count} column {quote(str(column))}. ", remedy))


def _joined_at_comma(grid: Grid, column: int, decimal: str | None) -> tuple[Grid, int]:
    """A lone column of numbers like 2,1 looks like two columns of whole numbers."""
    if grid.delimiter != "," or grid.width != 2 or grid.turned or decimal == ".":
        return grid, column
    if not all(cell.isdecimal() for cell in grid.column(1) if cell):
        return grid, column
    if decimal is None and not all(is_number(a) for a, b in grid.cells if b):
        return grid, column
    if decimal is None:
        raise InputError(
            Phrase(
                "The commas may be decimal marks, or may separate two columns. Give ",
                Option("decimal", ","),
                " for the first, or ",
                Option("decimal", "."),
                " for the second.",
            )
        )
    joined = ([",".join(filter(None, pair))] for pair in grid.cells)
    return make_grid(zip(grid.lines, joined, strict=True), grid.sheet), 0


def _written_years(grid: Grid, column: int, rows: list[int]) -> dict[int, int]:
    """The years that another column shows, though its dates cannot be read."""
    for j, cells in enumerate(map(grid.column, range(min(grid.width, _REACH)))):
        years = {i: int(year[0]) for i in rows if (year := _YEAR.search(cells[i]))}
        if j == column or len(set(years.values())) < 2 or len(years) < len(rows) / 13:
            continue
        headings = cells[max(rows[0] - 3, 0) : rows[0]]
        calendar = any(says(cell, *CALENDAR) for cell in headings)
        filled = len(years) > 0.8 * sum(bool(cells[i]) for i in rows)
        if (calendar and filled) or not any(is_number(cells[i]) for i in years):
            return years
    return {}


def _count(
    grid: Grid, rows: list[int], years: dict[int, int], options: Options
) -> dict[int, Stamp]:
    """Date the rows in turn, upwards if the file's years fall, and hold them to those years."""
    steps = np.arange(len(rows))
    if grid.width == 1 and len(rows) > 1:  # In a lone column, an empty line is a gap.
        lines = grid.lines[rows]
        steps = (lines - lines[0]) // np.gcd.reduce(np.diff(lines))
    check_length(int(steps[-1]) + 1)
    if years and years[min(years)] > years[max(years)]:
        steps = steps[::-1]
    first = options.first_period
    assert first is not None
    dates = (first + int(step) for step in steps)
    stamps = {
        i: Stamp(kind=first.freqstr[0], year=date.year, month=date.asfreq("M", "start").month)
        for i, date in zip(rows, dates, strict=True)
    }
    # A fiscal year differs from the calendar's by one at most, and always in one direction.
    gaps: set[int] = set()
    for i, year in years.items():
        gaps.add(stamps[i].year - year)
        if not (gaps <= {0, 1} or gaps <= {-1, 0}) or (len(gaps) > 1 and stamps[i].kind == "Y"):
            place = grid.where(i, 0).rpartition(", ")[0] if not grid.turned else grid.where(i, 0)
            raise InputError(
                Phrase(
                    f"Counting from {first} puts {place} in {stamps[i].year}, but the file says "
                    f"{year}. Check that ",
                    Option("first_date"),
                    " is the oldest value's date, and that there is one value for each period, "
                    "with no totals or other series among them.",
                )
            )
    return stamps
