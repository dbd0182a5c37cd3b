"""List the series that a table holds, without reading their values yet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from pymc_cycle.data.dates import Stamp, parse_part
from pymc_cycle.data.reading.grid import Grid, quote
from pymc_cycle.data.reading.groups import split_rows
from pymc_cycle.data.reading.headings import headings_of, nearest_heading
from pymc_cycle.data.reading.numbers import is_missing, looks_numeric, proven_marks
from pymc_cycle.data.reading.timeline import Timeline, read_timeline
from pymc_cycle.data.reading.words import CALENDAR, says
from pymc_cycle.errors import InputError


@dataclass(frozen=True)
class Table:
    """A grid with its dates and value columns found."""

    grid: Grid
    timeline: Timeline
    values: list[int]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that the table's values prove."""
        columns = (self.grid.columns[j] for j in self.values)
        return proven_marks(column[i] for column in columns for i in self.timeline.stamps)


@dataclass
class Candidate:
    """One series: some rows of a value column, or of one column for each month or quarter.

    ``labels`` maps a source, such as a heading row or a key column, to its text.
    """

    table: Table
    rows: Sequence[int]
    columns: dict[int, tuple[str, int] | None]
    labels: dict[str, str]
    name: str = ""

    def cells(self) -> Iterator[tuple[Stamp, str, int, int]]:
        """The date, text, row and column of each cell."""
        for j, part in self.columns.items():
            column = self.table.grid.columns[j]
            for i in self.rows:
                stamp = self.table.timeline.stamps[i]
                if part:
                    month = part[1] if part[0] == "M" else 3 * part[1] - 2
                    stamp = stamp._replace(kind=part[0], month=month)
                yield stamp, column[i], i, j

    @cached_property
    def empty(self) -> bool:
        return all(is_missing(text) for _, text, _, _ in self.cells())


def list_series(grid: Grid, date_column: int) -> list[Candidate]:
    """Every series of a table whose dates run down ``date_column``."""
    timeline = read_timeline(grid, date_column)
    rows = list(timeline.stamps)
    if not rows:
        return []
    others = [j for j in range(len(grid.columns)) if j not in timeline.columns]
    cells = {j: [grid.columns[j][i] for i in rows] for j in others}
    heading = {j: nearest_heading(grid, rows[0], j) for j in others}
    content = {j: _content(cells[j]) for j in others}
    numeric = [j for j in others if content[j] == "numbers"]
    values = [j for j in numeric if not _is_bookkeeping(grid, heading[j], cells[j])] or numeric
    named = [j for j in values if says(heading[j], "value")]
    codes = {
        j for j in values if j not in (named or values[-1:]) and all(map(str.isdecimal, cells[j]))
    }
    text = {j: cells[j] for j in others if content[j] == "text" or j in codes}
    groups, keys = split_rows(list(timeline.stamps.values()), text, heading, codes)
    steady = [j for j in text if all(text[j][k] == text[j][g[0]] for g in groups for k in g)]
    if named or keys:
        # Beside a column of values, a number that never changes in a series describes it.
        values = [j for j in values if j not in steady]
    if not values:
        return []
    described = [j for j in steady if j not in values and not says(heading[j], "attribute")]
    blank = [j for j in others if content[j] == "nothing" and heading[j] and not named]
    headings = headings_of(grid, rows[0], date_column, values)
    _check_headed(grid, rows, headings)
    table = Table(grid, timeline, values)
    series = _by_column(timeline, headings | {j: [heading[j]] for j in blank})
    found = []
    for group in groups:
        labels = {f"{heading[j]}\n{j}": text[j][group[0]] for j in described}
        members = [rows[k] for k in group]
        for columns, names in series:
            own = {f"\nheading {k}": name for k, name in enumerate(names)}
            found.append(Candidate(table, members, columns, own | labels | {"\nsheet": grid.sheet}))
    return found


def _content(cells: list[str]) -> str:
    sample = list(islice((cell for cell in cells if not is_missing(cell)), 500))
    if not sample:
        return "nothing"
    return "numbers" if 2 * sum(map(looks_numeric, sample)) >= len(sample) else "text"


def _is_bookkeeping(grid: Grid, heading: str, cells: list[str]) -> bool:
    """Row numbers, the year beside a full date, the number of decimals and the like."""
    if grid.turned or not all(cell.isdecimal() and len(cell) < 10 for cell in cells if cell):
        return False
    if says(heading, "counter"):
        return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))
    return says(heading, "attribute", *CALENDAR)


def _check_headed(grid: Grid, rows: list[int], headings: dict[int, list[str]]) -> None:
    """An unquoted 1,5 in a comma-separated file spills into a column that has no heading."""
    if grid.delimiter not in (",", " ") or grid.turned:
        return
    for j, names in headings.items():
        if not any(names) and any(headings.get(j - 1, [])):
            i = next(i for i in rows if grid.columns[j][i])
            raise InputError(
                f"The cell {quote(grid.columns[j][i])} at {grid.where(i, j)} has no heading, so "
                f"a number may have been split at its {quote(grid.delimiter)}. Put such numbers "
                "in quotation marks, or give the column a heading."
            )


def _by_column(
    timeline: Timeline, headings: dict[int, list[str]]
) -> list[tuple[dict[int, tuple[str, int] | None], list[str]]]:
    """One series for each column, or one for all if rows are years and columns their parts."""
    if all(stamp.kind == "Y" for stamp in timeline.stamps.values()):
        parts = {j: parse_part(names[0]) for j, names in headings.items() if names}
        for kind, count in (("M", 12), ("Q", 4)):
            columns = {j: part for j, part in parts.items() if part and part[0] == kind}
            rest = [names[0] for j, names in headings.items() if names and not parts[j]]
            if len(set(columns.values())) == len(columns) == count and all(
                says(name, "total") or re.match("half", name, re.I) for name in rest
            ):
                return [(dict(columns), [])]
    return [({j: None}, names) for j, names in headings.items()]
