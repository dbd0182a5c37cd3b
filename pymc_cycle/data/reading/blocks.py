"""Cut a sheet into blocks, each with its own dates, and turn each so that they run down.

A sheet is cut between tables that stand one above another, then at empty columns, then at each
column of dates. Every part is cut again, until one table is left.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pymc_cycle.data.dates import parse_date, parse_part
from pymc_cycle.data.reading.axes import REACH, Axis, axes_of, lone_date, main_axis, table_axis
from pymc_cycle.data.reading.grid import DATE, NUMBER, WORD, Grid, make_grid
from pymc_cycle.data.reading.stacks import one_above_another
from pymc_cycle.data.words import CALENDAR, says

_LABELLED = (
    re.compile(r"(?P<label>.+?)[ _]*(?<!\d)(?P<date>\d{4}\S*)"),
    re.compile(r"(?P<date>\d{4}[^\s_]*)[ _]+(?P<label>.+)"),
)


@dataclass(frozen=True, eq=False)
class Block:
    """A table whose dates run down. ``others`` are its further columns that look like dates."""

    grid: Grid
    axis: Axis
    others: list[Axis]
    titles: tuple[str, ...] = ()  # The lines above dates that run across, the nearest first.


def find_blocks(sheet: Grid) -> list[Block]:
    """The tables of a sheet, from the top and the left."""
    sheet = sheet.take()
    found = _blocks(sheet) or _blocks(_labels_apart(sheet))
    return [Block(sheet, axis, [])] if not found and (axis := lone_date(sheet)) else found


def _blocks(grid: Grid) -> list[Block]:
    if not grid.height:
        return []
    for cut in (one_above_another, _at_empty_columns):
        if len(parts := cut(grid)) > 1:
            return [block for part in parts for block in _blocks(part)]
    axes = list(axes_of(grid))
    axis = main_axis(grid, axes)
    if axis is None:
        return []
    if not axis.across:
        return _at_dates(grid, axes, axis)
    parts = one_above_another(grid.transposed())
    if len(parts) > 1:
        return [block for part in parts for block in _blocks(part.transposed())]
    axes = [row for row in axes_of(parts[0]) if row.position >= axis.position]
    return [_without_titles(block) for block in _at_dates(parts[0], axes, axes[0])]


def _at_empty_columns(grid: Grid) -> list[Grid]:
    """Cut where the columns after an empty one are another table."""
    edges = [0]
    for start, stop in pairwise([*np.flatnonzero(grid.transposed().gaps).tolist(), grid.width]):
        left, right = (grid.take(columns=slice(*x)) for x in ((edges[-1], start), (start, stop)))
        if _stands_apart(right, left) and (
            len(edges) > 1 or table_axis(one_above_another(left)[0]) or _is_panel(left, right)
        ):
            edges.append(start)
    if len(edges) == 1:
        return [grid]
    return [grid.take(columns=slice(*ends)) for ends in pairwise([*edges, grid.width])]


def _stands_apart(right: Grid, left: Grid) -> bool:
    top = one_above_another(right)[0]
    axis = table_axis(top)
    if axis is None or not axis.firm:
        return _is_panel(right, left)
    # Dates that run across need labels, or they are more of the table on their left.
    return not axis.across or bool(top.has(WORD, slice(axis.position + 1, None), 0).any())


def _is_panel(part: Grid, table: Grid) -> bool:
    """Whether these are a few labelled lines beside a table, such as a legend or its means."""
    labelled = part.width > 1 and part.has(WORD, slice(1, None), 0).all()
    dated = sum(bool(re.search(r"\d\d", label)) for label in part.column(0, slice(REACH)))
    return bool(labelled and 2 * dated < part.height and 1 < part.height < table.height / 2)


def _at_dates(grid: Grid, axes: list[Axis], best: Axis) -> list[Block]:
    """Cut "date, value, date, value" at each column of dates that has values of its own."""
    dates = [axis for axis in axes if axis is best or _is_own(grid, axis, best)]
    values = _value_columns(grid, dates, best.first)
    # Columns of dates with no values between them are the same dates, written twice.
    runs = [[dates[0]]]
    for left, right in pairwise(dates):
        if values[left.position : right.position].any() or _is_twin(grid, left, right):
            runs.append([])
        runs[-1].append(right)
    before, after = values[: dates[0].position].any(), values[dates[-1].position :].any()
    if before and not after and not grid.turned:
        edges = [0, *(run[-1].position + 1 for run in runs[:-1])]  # The values come first.
    else:
        runs = [run for run in runs if values[run[-1].position :].any()] or runs[:1]
        edges = [0, *(_left_edge(grid, values, run[0], dates[0]) for run in runs[1:])]
    if len(edges) == 1:
        axis = _finest(runs[0]) if grid.turned else best
        return [Block(grid, replace(axis, across=False), [a for a in axes if a is not axis])]
    # Labels that stand once, left of all the dates, are those of every block.
    keys = grid.has(WORD, list(best.stamps), slice(dates[0].position)).any(0)
    own_keys = grid.turned or edges[1] < runs[1][0].position
    shared = [] if own_keys else np.flatnonzero(keys).tolist()
    parts = [
        grid.take(columns=[*shared * (start > 0), *range(start, stop)])
        for start, stop in pairwise([*edges, grid.width])
    ]
    return [b for part in parts for b in _blocks(part.transposed() if grid.turned else part)]


def _is_twin(grid: Grid, left: Axis, right: Axis) -> bool:
    """Whether a table stands between two columns of dates, though none of its values came."""
    between = slice(left.position + 1, right.position)
    if grid.turned or grid.has(WORD, list(left.stamps), between).any():
        return False
    apart = grid.columns[right.position] - grid.columns[left.position] > 1
    return bool(apart) and not left.agrees(right)


def _is_own(grid: Grid, axis: Axis, best: Axis) -> bool:
    """Whether a further column of dates may date the values beside it."""
    if axis.incidental:
        return False
    if axis.agrees(best):  # Such as the year of each quarter, which dates nothing by itself.
        return len(axis.distinct) >= len(best.distinct) and (
            axis.trusted or axis.heading == best.heading
        )
    if axis.trusted or (axis.heading and axis.heading == best.heading):
        return True
    # Plain years under a name are values, unless they end where only their neighbour does.
    years = all(stamp.kind == "Y" for stamp in axis.distinct)
    pair = slice(axis.position, axis.position + 2)
    named = grid.has(WORD, slice(axis.first), pair).any(0).all()
    beside = set(np.flatnonzero(grid.has(NUMBER, columns=pair)[:, -1]).tolist())
    alone = beside <= axis.stamps.keys() != best.stamps.keys()
    return axis.regular and (not years or not named or alone)


def _value_columns(grid: Grid, dates: list[Axis], first: int) -> np.ndarray:
    values = grid.has(NUMBER).sum(0) > grid.has(DATE).sum(0)
    values[[axis.position for axis in dates]] = False
    if len(dates) > 1 and not grid.turned:
        values &= [not says(cell, *CALENDAR[:-1]) for cell in grid.row(max(first - 1, 0))]
    return values


def _left_edge(grid: Grid, values: np.ndarray, axis: Axis, first: Axis) -> int:
    """A block begins with its titles if it is turned, and else with the labels of its rows."""
    edge, headings = axis.position, grid.row(max(axis.first - 1, 0))
    keys = set(grid.row(max(first.first - 1, 0), slice(first.position))) - {""}
    title = (grid.kinds > 0).sum(0) == grid.has(WORD, 0)
    while not values[edge - 1] and (title[edge - 1] if grid.turned else headings[edge - 1] in keys):
        edge -= 1
    return edge


def _finest(run: list[Axis]) -> Axis:
    """Under a row of years, the row of their quarters or months gives the dates."""
    top, below = run[0], run[1:2]
    finer = [a for a in below if not a.bare and len(a.distinct) > len(top.distinct)]
    return finer[0] if finer else top


def _without_titles(block: Block) -> Block:
    """Take the lines above the dates out of a turned table, and put all its labels on top."""
    grid, axis = block.grid, block.axis
    if block.titles or not axis.position:
        top = 0
    else:
        above = grid.column(axis.position - 1)
        top = axis.position - (sum(parse_part(cell) is not None for cell in above) >= 4)
    lines = (next(filter(None, grid.column(j))) for j in reversed(range(top)))
    titles = block.titles or tuple(lines)
    end = max(axis.stamps) + 1
    named = grid.has(WORD, slice(end, None), axis.position)
    labels = end + np.flatnonzero(named & ~grid.has(NUMBER, slice(end, None)).any(1))
    if not top and not len(labels):
        return block
    rest = np.setdiff1d(np.arange(axis.first, grid.height), labels)
    part = grid.take([*range(axis.first), *labels, *rest], slice(top, None))
    found = {part.columns[a.position]: a for a in axes_of(part, 2)}
    return Block(part, found.get(grid.columns[axis.position], axis), [], titles)


def _labels_apart(grid: Grid) -> Grid:
    """Make two rows of headings such as "Volume change 2015K1": the dates, and the labels."""
    for i in range(min(REACH, grid.height)):
        row = grid.row(i)
        for pattern in _LABELLED:
            matches = (pattern.fullmatch(cell[:300]) for cell in row)
            pairs = [
                (m["date"], m["label"]) if m and parse_date(m["date"]) else (cell, "")
                for cell, m in zip(row, matches, strict=True)
            ]
            if len({date for date, label in pairs if label}) >= 3:
                rows = [*map(list, zip(*pairs, strict=True)), *grid.cells[i + 1 :].tolist()]
                lines = [grid.lines[i], *grid.lines[i:]]
                split = make_grid(zip(lines, rows, strict=True), grid.sheet, grid.delimiter)
                return replace(split, columns=grid.columns[: split.width])
    return grid.take(slice(0))
