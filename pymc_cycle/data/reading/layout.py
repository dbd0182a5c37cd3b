"""Find where the dates are, and turn each table so that they run down one column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from pymc_cycle.data.dates import Stamp, parse_date, parse_part
from pymc_cycle.data.reading.grid import Grid
from pymc_cycle.data.reading.numbers import is_missing, is_number
from pymc_cycle.data.reading.timeline import dates_in
from pymc_cycle.data.words import CALENDAR, says
from pymc_cycle.errors import InputError

# How far from the top and the left edge the dates are looked for.
REACH = 200
_STEPS = (1, 3, 6, 12, -1, -3, -6, -12)
_LABELLED = (
    re.compile(r"(?P<label>.+?)[ _]*(?<!\d)(?P<date>\d{4}\S*)"),
    re.compile(r"(?P<date>\d{4}[^\s_]*)[ _]+(?P<label>.+)"),
)


@dataclass(frozen=True)
class Axis:
    """A row or column that holds dates."""

    position: int
    first: int
    heading: str
    distinct: int
    bare: bool  # Such as 2020 or 202001, which could be values too.
    days: bool

    @property
    def rank(self) -> tuple[bool, bool, int, bool, int]:
        """Which of several date columns dates the observations: the highest."""
        trusted = not self.bare or says(self.heading, *CALENDAR)
        count = self.distinct if trusted else 0
        return not says(self.heading, "release"), trusted, count, not self.days, -self.position


def find_tables(grid: Grid) -> list[tuple[Grid, int]]:
    """Each table of a grid, with dates running down, and the position of its date column."""
    down = [axis for j, cells in enumerate(grid.columns[:REACH]) if (axis := _axis(cells, j))]
    best = max(down, key=lambda axis: axis.rank, default=None)
    # A few dates may be those of a title block, above the row that dates the table.
    depth = min(best.first if best and best.distinct > 5 else REACH, len(grid.row_numbers))
    across = next((axis for i in range(depth) if (axis := _axis(grid.row(i), i))), None)
    if across and (best is None or not best.rank[1] or _outweighs(across, best)):
        return [_turn(grid, across)]
    if best is None:
        split = _labels_apart(grid)
        return find_tables(split) if split else []
    return _side_by_side(grid, down, best)


def _labels_apart(grid: Grid) -> Grid | None:
    """Make two rows of headings such as "Volume change 2015K1": the dates, and the labels."""
    for i in range(min(REACH, len(grid.row_numbers))):
        row = grid.row(i)
        for pattern in _LABELLED:
            matches = {j: pattern.fullmatch(cell) for j, cell in enumerate(row) if len(cell) < 300}
            pairs = {
                j: (m["date"], m["label"])
                for j, m in matches.items()
                if m and parse_date(m["date"])
            }
            if len({date for date, _ in pairs.values()}) >= 3:
                columns = [
                    (*pairs.get(j, (row[j], "")), *cells[i + 1 :])
                    for j, cells in enumerate(grid.columns)
                ]
                numbers = [grid.row_numbers[i], *grid.row_numbers[i:]]
                split = replace(grid, columns=columns, row_numbers=numbers)
                return split if _axis(split.row(0), 0) else None
    return None


def _outweighs(across: Axis, down: Axis) -> bool:
    """With dates both ways, rows are observations and columns vintages, unless told otherwise."""
    return not says(down.heading, *CALENDAR) and (
        says(down.heading, "release") or across.distinct > down.distinct
    )


def _axis(cells: Sequence[str], position: int) -> Axis | None:
    filled = [cell for cell in cells if cell]
    sample = filled[:: len(filled) // 40 + 1] + filled[:8]
    # Dates such as 20151 show only in a run.
    if not any(map(parse_date, sample)) and not dates_in(filled[:8] + sorted(set(filled))[:40]):
        return None
    stamps = dates_in(cells)
    dated = list(stamps)
    if not dated:
        return None
    while len(dated) > 1 and _dates_a_title(stamps, dated[0], dated[1]):
        del stamps[dated.pop(0)]
    written = {cells[i] for i in dated}
    inside = [c for c in cells[dated[0] : dated[-1] + 1] if c and c not in written]
    if sum(parse_part(cell) is None for cell in inside) > len(dated):
        return None
    # A row of units may lie between the heading and the dates.
    above = [cell for cell in reversed(cells[: dated[0]]) if cell][:2] or [""]
    heading = next((cell for cell in above if says(cell, *CALENDAR)), above[0])
    distinct = set(stamps.values())
    alike = max(Counter(stamp.kind for stamp in distinct).values())
    if alike < 2 and not says(heading, "year"):
        return None
    bare = 2 * sum(map(is_number, written)) > len(written)
    if bare and not says(heading, *CALENDAR):
        # Unlike values that happen to lie near 2000, dates follow one another and fill the line.
        months = {12 * s.year + s.month for s in distinct}
        linked = sum(any(m + step in months for step in _STEPS) for m in months)
        others = sum(is_number(cell) for cell in filled if cell not in written)
        if linked < 0.8 * len(months) or others > len(dated) / 4:
            return None
    days = any(stamp.kind in "D?" for stamp in distinct)
    return Axis(
        position=position,
        first=dated[0],
        heading=heading,
        distinct=len(distinct),
        bare=bare,
        days=days,
    )


def _dates_a_title(stamps: dict[int, Stamp], i: int, following: int) -> bool:
    """A day such as "last updated", set apart from the years, quarters or months after it."""
    return following > i + 1 and stamps[i].kind in "D?" and stamps[following].kind not in "D?"


def _turn(grid: Grid, header: Axis) -> tuple[Grid, int]:
    """Transpose a table whose dates run across, leaving its title rows behind."""
    turned = grid.transposed()
    lines, top = turned.columns, header.position
    if top + 1 < len(lines):
        finer = _axis(lines[top + 1], top + 1)
        if finer and not finer.bare and finer.distinct > header.distinct:
            top += 1
    keep = [top]
    if top and sum(parse_part(cell) is not None for cell in lines[top - 1]) >= 4:
        keep.append(top - 1)
    for j in range(top + 1, len(lines)):
        if lines[j][header.first :] == lines[top][header.first :]:
            continue
        again = _axis(lines[j], j)
        if again and again.heading == header.heading and again.distinct > 2:
            raise InputError(
                f"A second table with other dates starts at {turned.where(again.first, j)}. "
                "Keep one table in a file or sheet."
            )
        keep.append(j)
    return _labels_first(turned.take(keep)), 0


def _labels_first(grid: Grid) -> Grid:
    """Labels to the right of the values belong above them, once the table is turned."""
    dates = grid.columns[0]
    dated = dates_in(dates)
    first, end = min(dated), max(dated) + 1
    labels = [
        i
        for i in range(end, len(dates))
        if dates[i] and not any(is_number(cell) for cell in grid.row(i)[1:])
    ]
    if not labels:
        return grid
    order = [*range(first), *labels, *sorted(set(range(first, len(dates))) - set(labels))]
    return replace(
        grid,
        columns=[[column[i] for i in order] for column in grid.columns],
        row_numbers=[grid.row_numbers[i] for i in order],
    )


def _side_by_side(grid: Grid, axes: list[Axis], best: Axis) -> list[tuple[Grid, int]]:
    """Split "date, value, date, value", where each series has its own dates."""
    twins = [
        axis.position
        for axis in axes
        if axis is best
        or (axis.rank[0] and axis.rank[1])
        or (axis.heading and axis.heading == best.heading)
    ]
    edges = [*twins, len(grid.columns)]
    if len(twins) > 1 and all(_has_numbers(grid, a + 1, b) for a, b in pairwise(edges)):
        shared = [j for j in range(twins[0]) if not _has_numbers(grid, j, j + 1)]
        return [(grid.take([*range(a, b), *shared]), 0) for a, b in pairwise(edges)]
    return [(grid, best.position)]


def _has_numbers(grid: Grid, start: int, stop: int) -> bool:
    for column in grid.columns[start:stop]:
        cells = [cell for cell in column if not is_missing(cell)][:200]
        if cells and not says(cells[0], *CALENDAR) and 2 * sum(map(is_number, cells)) > len(cells):
            return True
    return False
