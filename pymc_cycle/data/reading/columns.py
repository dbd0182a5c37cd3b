"""List the series that a block holds, without reading their values yet."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pymc_cycle.data.calendar import Dates, settle
from pymc_cycle.data.dates import PARTS_IN_A_YEAR, Part, numbered_part, parse_part
from pymc_cycle.data.reading.blocks import Block
from pymc_cycle.data.reading.grid import DATE, EXACT, NUMBER, WORD, Grid, quote
from pymc_cycle.data.reading.headings import HEADING, SHEET, headings_of
from pymc_cycle.data.reading.numbers import proven_marks
from pymc_cycle.data.reading.options import Options
from pymc_cycle.data.reading.roles import roles_of
from pymc_cycle.data.reading.timeline import Timeline, read_timeline
from pymc_cycle.data.words import says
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

    ``labels`` maps a source, such as a heading row or a key column, to its text. One that is
    ``extra`` is read only when asked for: a single month's column ("part"), a column of a
    "legend", or figures written as "text", which then say why they cannot be read.
    """

    rows: Rows
    columns: list[int]
    labels: dict[str, str]
    name: str = ""
    extra: Literal["", "part", "legend", "text"] = ""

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
        return not (self.kinds & (NUMBER | (WORD | DATE) * (self.extra == "text"))).any()

    def where(self, k: int) -> str:
        """The place of the series' k-th cell."""
        row, column = divmod(int(k), len(self.columns))
        return self.table.grid.where(self.rows.positions[row], self.columns[column])


def series_in(block: Block, options: Options) -> list[Candidate]:
    """Every series of a block."""
    grid, timeline = block.grid, read_timeline(block.grid, block.axis, options.parts)
    if not timeline.stamps:
        return []
    roles = roles_of(block, timeline)
    if not roles.values:
        return []
    rows, heading = np.array(list(timeline.stamps)), roles.headings
    table = Table(grid, timeline, roles.values, options.dayfirst, roles.suspects)
    headings = headings_of(grid, min([rows[0], *timeline.loose]), rows[0], block.axis, roles.values)
    check_headed(grid, rows, {j: list(names.values()) for j, names in headings.items()})
    headings |= {j: {f"{HEADING} 0": heading[j]} for j in roles.blank + roles.text if heading[j]}
    parts = _parts_of_years(timeline, headings, options.parts)
    found = []
    for group in roles.groups:
        own = {j: cells[group[0]] for j, cells in roles.labels.items()}
        labels = {f"{heading[j]}\n{j}": label for j, label in own.items()} | {SHEET: grid.sheet}
        shared = Rows(table, rows[group], {j: own[j] for j in roles.keys})
        if parts:
            by_part = replace(shared, parts=tuple(parts.values()))
            found.append(Candidate(by_part, list(parts), dict(labels)))
        for j, names in headings.items():
            found.append(series := Candidate(shared, [j], names | labels))
            if j in roles.text or parts or roles.legend:
                series.extra = "text" if j in roles.text else "part" if parts else "legend"
    return found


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


def _parts_of_years(
    timeline: Timeline, headings: dict[int, dict[str, str]], kinds: str
) -> dict[int, Part]:
    """The columns that are the months, the quarters and the whole, if the rows are years."""
    if any(stamp.kind != "Y" for stamp in timeline.stamps.values()):
        return {}
    for source in dict.fromkeys(source for names in headings.values() for source in names):
        line = {j: names.get(source, "") for j, names in headings.items()}
        bare = [x for x in line.values() if x.isdecimal() or numbered_part(x, "M") != parse_part(x)]
        found: dict[int, Part] = {}
        for kind, count in PARTS_IN_A_YEAR.items():
            # Bare numbers, as in I, II, III, IV, must count the parts of a year and no more.
            cells = {j: x for j, x in line.items() if len(bare) == count or x not in bare}
            rest = ((j, numbered_part(x, kind)) for j, x in cells.items() if kind in kinds)
            parts = {j: part for j, part in rest if part and part.kind == kind}
            if len(set(parts.values())) == len(parts) == count:
                found |= parts
        if found:
            whole = [j for role in ("mean", "sum") for j, cell in line.items() if says(cell, role)]
            return found | {j: Part("Y", 1) for j in whole[:1]}
    return {}
