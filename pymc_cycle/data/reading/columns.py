"""List the series that a block holds, without reading their values yet."""

import re
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from pymc_cycle.data.calendar import Dates, settle
from pymc_cycle.data.date_columns import regularity
from pymc_cycle.data.dates import Part, numbered_part, parse_part
from pymc_cycle.data.reading.axes import dates_in
from pymc_cycle.data.reading.blocks import Block
from pymc_cycle.data.reading.grid import DATE, EXACT, NUMBER, WORD, Grid, quote
from pymc_cycle.data.reading.groups import split_rows
from pymc_cycle.data.reading.headings import HEADING, headings_of, nearest_heading
from pymc_cycle.data.reading.numbers import proven_marks
from pymc_cycle.data.reading.timeline import Timeline, read_timeline
from pymc_cycle.data.words import CALENDAR, says
from pymc_cycle.errors import InputError


@dataclass(frozen=True, eq=False)
class Table:
    """A block with its dates and value columns found.

    ``suspects`` are further columns that may be the dates of the values on their right.
    """

    grid: Grid
    timeline: Timeline
    values: list[int]
    dayfirst: bool | None = None
    suspects: list[int] = field(default_factory=list)

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that the table's values prove."""
        place = np.ix_(list(self.timeline.stamps), self.values)
        written = self.grid.kinds[place] & (NUMBER | EXACT) == NUMBER
        return proven_marks(set(self.grid.cells[place][written]))


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that some series share, and the ``keys`` that make a row theirs.

    With ``parts``, each row is a year, and each of a series' columns is that part of it.
    """

    table: Table
    positions: np.ndarray
    keys: dict[int, str] = field(default_factory=dict)
    parts: tuple[Part, ...] = ()

    @cached_property
    def dates(self) -> Dates:
        """The date of each cell of such a series, row by row."""
        stamps = [self.table.timeline.stamps[i] for i in self.positions.tolist()]
        stamps = [part.of(year) for year in stamps for part in self.parts] or stamps
        return Dates.of(settle(stamps, self.table.dayfirst))


@dataclass(eq=False)
class Candidate:
    """One series: some rows of a value column, or of one column for each month or quarter.

    ``labels`` maps a source, such as a heading row or a key column, to its text. An ``extra``
    series is read only when asked for; so is an ``unreadable`` one, which then says why it is.
    """

    rows: Rows
    columns: list[int]
    labels: dict[str, str]
    name: str = ""
    extra: bool = False
    unreadable: bool = False

    @property
    def table(self) -> Table:
        return self.rows.table

    @property
    def cells(self) -> np.ndarray:
        return self.table.grid.cells[self.rows.positions[:, None], self.columns].ravel()

    @cached_property
    def kinds(self) -> np.ndarray:
        return self.table.grid.kinds[self.rows.positions[:, None], self.columns].ravel()

    @cached_property
    def empty(self) -> bool:
        return not (self.kinds & (NUMBER | (WORD | DATE) * self.unreadable)).any()

    def where(self, k: int) -> str:
        """The place of the series' k-th cell."""
        row, column = divmod(int(k), len(self.columns))
        return self.table.grid.where(self.rows.positions[row], self.columns[column])


def series_in(block: Block, dayfirst: bool | None) -> list[Candidate]:
    """Every series of a block."""
    grid, timeline = block.grid, read_timeline(block.grid, block.axis)
    rows, stamps = np.array(list(timeline.stamps), dtype=int), list(timeline.stamps.values())
    if not stamps:
        return []
    # Period codes beside the dates are the same dates, written twice.
    twice = (a.position for a in block.others if a.position < block.axis.position)
    taken = {*timeline.columns, *(j for j in twice if not grid.has(DATE, rows, j).any())}
    taken -= {a.position for a in block.others if not a.agrees(block.axis)} - {*timeline.columns}
    heading = {j: nearest_heading(grid, rows[0], j) for j in range(grid.width) if j not in taken}
    numbers, words = (grid.has(kind, rows).sum(0).tolist() for kind in (NUMBER, WORD | DATE))
    numeric = [j for j in heading if numbers[j] >= max(words[j], 1)]
    values = [j for j in numeric if not _is_bookkeeping(grid, heading[j], j, rows)] or numeric
    text = {j: grid.column(j, rows) for j in heading if numbers[j] < words[j]}

    named = [j for j in values if says(heading[j], "value")]
    codes = set()
    if named or len(set(stamps)) < len(stamps) or any(says(heading[j], "dimension") for j in text):
        whole = (j for j in values if j not in (named or values[-1:]))
        codes = {j for j in whole if all(grid.text(i, j).isdecimal() for i in rows)}
    text = dict(sorted((text | {j: grid.column(j, rows) for j in codes}).items()))
    groups, keys = split_rows(stamps, text, heading, codes)
    steady = [j for j in text if all(text[j][k] == text[j][g[0]] for g in groups for k in g)]
    if named or keys:
        # Beside a column of values, a number that never changes in a series describes it.
        values = [j for j in values if j not in steady]
    changing = [j for j in text if j not in [*steady, *codes] and not says(heading[j], "attribute")]
    values = sorted(values + [j for j in changing if _has_a_word_for_nothing(grid, j, rows)])
    if not values:
        return []

    figures = [j for j in changing if j not in values and _holds_figures(grid, j, rows)]
    suspects = [a.position for a in block.others if a.regular and not a.agrees(block.axis)]
    suspects += [j for j in figures if values[0] < j and len(set(text[j])) > 0.8 * len(rows)]
    suspects = [j for j in suspects if j in heading and not says(heading[j], "release")]
    table = Table(grid, timeline, values, dayfirst, suspects)
    headings = headings_of(grid, min([rows[0], *timeline.loose]), rows[0], block.axis, values)
    check_headed(grid, rows, {j: list(names.values()) for j, names in headings.items()})
    blank = [j for j in heading if not numbers[j] + words[j] and not named]
    unread = [j for j in figures if not grid.has(DATE, rows, j).any() and not named]
    headings |= {j: {f"{HEADING} 0": heading[j]} for j in blank + unread if heading[j]}
    parts = _parts_of_years(timeline, headings)
    described = [j for j in steady if j not in values and not says(heading[j], "attribute")]
    described.sort(key=lambda j: j in codes)  # A name comes before a number.
    legend = _is_legend(block, timeline, [text[j] for j in changing])
    found = []
    for group in groups:
        labels = {f"{heading[j]}\n{j}": text[j][group[0]] for j in described}
        labels["\nsheet"] = grid.sheet
        own = {
            j: text[j][group[0]] for j in described if j in keys or says(heading[j], "dimension")
        }
        shared = Rows(table, rows[group], own)
        if parts:
            by_part = Rows(table, rows[group], own, tuple(parts.values()))
            found.append(Candidate(by_part, list(parts), dict(labels)))
        for j, names in headings.items():
            extra = bool(parts) or legend or j in unread
            found.append(
                Candidate(shared, [j], names | labels, extra=extra, unreadable=j in unread)
            )
    return found


def _has_a_word_for_nothing(grid: Grid, j: int, rows: np.ndarray) -> bool:
    """Whether a column that is mostly one or two words has a series' numbers in the rest."""
    cells = grid.cells[rows, j]
    words, numbers = (set(cells[grid.has(kind, rows, j)]) for kind in (WORD | DATE, NUMBER))
    return len(words) <= 3 <= len(numbers) and not any(map(re.compile(r"\d").search, words))


def _holds_figures(grid: Grid, j: int, rows: np.ndarray) -> bool:
    """Whether a column of text has digits in most cells, or a few numbers."""
    cells = list(filter(None, grid.column(j, rows[:500])))
    digits = sum(any(map(str.isdigit, cell)) for cell in cells)
    return 2 * digits > len(cells) or grid.has(NUMBER, rows, j).sum() >= 3


def _is_legend(block: Block, timeline: Timeline, text: list[list[str]]) -> bool:
    """Whether each row is about another series, and its date is when that starts or ends."""
    stamps = set(timeline.stamps.values())
    listed = any(len(set(cells) - {""}) == len(cells) for cells in text)
    if says(block.axis.heading, "span", "release"):
        return listed or not block.axis.regular
    return listed and (not block.axis.regular or regularity(stamps) < 1)


def _is_bookkeeping(grid: Grid, heading: str, j: int, rows: np.ndarray) -> bool:
    """Row numbers, the year beside a full date, the number of decimals and the like."""
    if grid.turned or not says(heading, "counter", "attribute", *CALENDAR):
        return False
    cells = grid.column(j, rows)
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells if cell):
        return False
    if says(heading, "counter") and says(heading, "code") and "" not in cells:
        return all(int(a) < int(b) for a, b in pairwise(cells))
    if says(heading, "counter"):
        return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))
    if says(heading, "time"):  # "Data" is a date in Polish and Italian, but values in English.
        numbers = sorted({int(cell) for cell in cells if cell})
        counts = len(numbers) <= 12 or numbers[-1] - numbers[0] < len(numbers)
        return counts or bool(dates_in([heading, *cells]))
    return True


def check_headed(grid: Grid, rows: np.ndarray, headings: dict[int, list[str]]) -> None:
    """An unquoted 1,5 in a comma-separated file spills into a column that has no heading."""
    if grid.delimiter not in (",", " ") or grid.turned:
        return
    for j, names in headings.items():
        if any(names) or not any(headings.get(j - 1, [])):
            continue
        filled = rows[grid.kinds[rows, j] > 0]
        if len(filled) and grid.columns[j] == grid.columns[j - 1] + 1:
            i = filled[0]
            raise InputError(
                f"The cell {quote(grid.text(i, j))} at {grid.where(i, j)} has no heading, so "
                f"a number may have been split at its {quote(grid.delimiter)}. Put such numbers "
                "in quotation marks, or give the column a heading."
            )


def _parts_of_years(timeline: Timeline, headings: dict[int, dict[str, str]]) -> dict[int, Part]:
    """The columns that are the months, the quarters and the whole, if the rows are years."""
    if any(stamp.kind != "Y" for stamp in timeline.stamps.values()):
        return {}
    for source in dict.fromkeys(source for names in headings.values() for source in names):
        line = {j: names.get(source, "") for j, names in headings.items()}
        numbered = [cell for cell in line.values() if numbered_part(cell, "M") or cell.isdecimal()]
        found: dict[int, Part] = {}
        for kind, count in (("M", 12), ("Q", 4)):
            # Bare numbers, as in I, II, III, IV, must count the parts of a year and no more.
            bare = len(numbered) == count or (found and len(numbered) == 16)
            read = partial(numbered_part, kind=kind) if bare else parse_part
            rest = ((j, read(cell)) for j, cell in line.items() if j not in found)
            parts = {j: part for j, part in rest if part and part.kind == kind}
            if len(set(parts.values())) == len(parts) == count:
                found |= parts
        if found:
            whole = [j for role in ("mean", "sum") for j, cell in line.items() if says(cell, role)]
            return found | {j: Part("Y", 1) for j in whole[:1]}
    return {}
