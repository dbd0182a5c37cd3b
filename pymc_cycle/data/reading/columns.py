"""List the series that a table holds, without reading their values yet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice, pairwise

from pymc_cycle.data.dates import Part, Stamp, numbered_part, parse_part
from pymc_cycle.data.reading.grid import Grid, quote
from pymc_cycle.data.reading.groups import split_rows
from pymc_cycle.data.reading.headings import HEADING, headings_of, nearest_heading
from pymc_cycle.data.reading.numbers import is_missing, looks_numeric, proven_marks
from pymc_cycle.data.reading.timeline import Timeline, dates_in, read_timeline
from pymc_cycle.data.words import CALENDAR, says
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

    ``labels`` maps a source, such as a heading row or a key column, to its text. ``keys`` are
    the cells that make a row this series' own. An ``extra`` one is read only when asked for.
    """

    table: Table
    rows: Sequence[int]
    columns: dict[int, Part | None]
    labels: dict[str, str]
    name: str = ""
    keys: dict[int, str] = field(default_factory=dict)
    extra: bool = False

    def cells(self) -> Iterator[tuple[Stamp, str, int, int]]:
        """The date, text, row and column of each cell."""
        for i in self.rows:
            stamp = self.table.timeline.stamps[i]
            for j, part in self.columns.items():
                yield part.of(stamp) if part else stamp, self.table.grid.columns[j][i], i, j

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
    described.sort(key=lambda j: j in codes)  # A name comes before a number.
    blank = [j for j in others if content[j] == "nothing" and heading[j] and not named]
    headings = headings_of(grid, rows[0], date_column, values)
    check_headed(grid, rows, {j: list(names.values()) for j, names in headings.items()})
    table = Table(grid=grid, timeline=timeline, values=values)
    headings |= {j: {f"{HEADING} 0": heading[j]} for j in blank}
    parts = _parts_of_years(timeline, headings)
    found = []
    for group in groups:
        labels = {f"{heading[j]}\n{j}": text[j][group[0]] for j in described}
        labels["\nsheet"] = grid.sheet
        own = {
            j: text[j][group[0]] for j in described if j in keys or says(heading[j], "dimension")
        }
        series = partial(Candidate, table=table, rows=[rows[k] for k in group], keys=own)
        if parts:
            found.append(series(columns=dict(parts), labels=dict(labels)))
        for j, names in headings.items():
            found.append(series(columns={j: None}, labels=names | labels, extra=bool(parts)))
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
    if says(heading, "counter") and says(heading, "code") and "" not in cells:
        return all(int(a) < int(b) for a, b in pairwise(cells))
    if says(heading, "counter"):
        return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))
    if says(heading, "time"):  # "Data" is a date in Polish and Italian, but values in English.
        return bool(dates_in([heading, *cells])) or len(set(cells)) <= 12 or _counts(cells)
    return says(heading, "attribute", *CALENDAR)


def _counts(cells: list[str]) -> bool:
    numbers = sorted({int(cell) for cell in cells if cell})
    return numbers[-1] - numbers[0] < len(numbers)


def check_headed(grid: Grid, rows: list[int], headings: dict[int, list[str]]) -> None:
    """An unquoted 1,5 in a comma-separated file spills into a column that has no heading."""
    if grid.delimiter not in (",", " ") or grid.turned:
        return
    for j, names in headings.items():
        if not any(names) and any(headings.get(j - 1, [])):
            i = next((i for i in rows if grid.columns[j][i]), None)
            if i is None:
                continue
            raise InputError(
                f"The cell {quote(grid.columns[j][i])} at {grid.where(i, j)} has no heading, so "
                f"a number may have been split at its {quote(grid.delimiter)}. Put such numbers "
                "in quotation marks, or give the column a heading."
            )


def _parts_of_years(timeline: Timeline, headings: dict[int, dict[str, str]]) -> dict[int, Part]:
    """The columns that are the months or the quarters, if the rows are years."""
    if any(stamp.kind != "Y" for stamp in timeline.stamps.values()):
        return {}
    for source in dict.fromkeys(source for names in headings.values() for source in names):
        line = {j: names.get(source, "") for j, names in headings.items()}
        numbered = [cell for cell in line.values() if numbered_part(cell, "M") or cell.isdecimal()]
        for kind, count in (("M", 12), ("Q", 4)):
            # Bare numbers, as in I, II, III, IV, must count the parts of a year and no more.
            read = partial(numbered_part, kind=kind) if len(numbered) == count else parse_part
            parts = {j: p for j, cell in line.items() if (p := read(cell)) and p.kind == kind}
            if len(set(parts.values())) == len(parts) == count:
                return dict(sorted(parts.items()))
    return {}
