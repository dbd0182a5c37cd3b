"""Cut a sheet into blocks, each with its own dates, and turn each so that they run down.

A sheet is cut between tables that stand one above another, then at empty columns, then at each
column of dates. Every part is cut again, until one table is left.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pymc_cycle.data.dates import parse_date, parse_part
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.axes import REACH, Axis, axes_of, main_axis
from pymc_cycle.data.reading.grid import CODE, DATE, NUMBER, WORD, Grid, make_grid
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
    return _blocks(sheet) or _blocks(_labels_apart(sheet))


def _blocks(grid: Grid) -> list[Block]:
    if not grid.height:
        return []
    for cut in (_one_above_another, _at_empty_columns):
        if len(parts := cut(grid)) > 1:
            return [block for part in parts for block in _blocks(part)]
    axes = list(axes_of(grid))
    axis = main_axis(grid, axes)
    if axis is None:
        return []
    if not axis.across:
        return _at_dates(grid, axes, axis)
    parts = _one_above_another(grid.transposed())
    if len(parts) > 1:
        return [block for part in parts for block in _blocks(part.transposed())]
    axes = [row for row in axes_of(parts[0]) if row.position >= axis.position]
    return [_without_titles(block) for block in _at_dates(parts[0], axes, axes[0])]


def _table(grid: Grid) -> Axis | None:
    """The axis of a grid that has dates, and numbers beside them."""
    axis = main_axis(grid, axes_of(grid, REACH))
    if axis is None:
        return None
    numbers = (grid.transposed() if axis.across else grid).has(NUMBER, list(axis.stamps))
    numbers[:, : axis.position + 1 if axis.across else 0] = False
    numbers[:, axis.position] = False
    return axis if numbers.any() else None


# One table above another


def _one_above_another(grid: Grid) -> list[Grid]:
    """Cut where a heading, a title or an empty line is followed by dates of its own."""
    body = _body(grid)
    edges = [0, *_breaks(grid, body), grid.height]
    parts = [list(range(edges[1]))]
    undated: list[int] = []  # Rows that may yet prove to be the headings of the next piece.
    for start, stop in pairwise(edges[1:]):
        rows = list(range(start, stop))
        if grid.gaps[start]:
            parts[-1], undated = parts[-1] + undated, []
        own = _own_rows(grid, body, parts[-1], rows)
        if own is None:
            undated += rows
        elif own:
            parts, undated = [*parts, sorted(undated + own)], []
        else:
            parts[-1] += undated + rows
            undated = []
    parts[-1] += undated
    return [grid.take(rows) for rows in parts] if len(parts) > 1 else [grid]


def _body(grid: Grid) -> np.ndarray:
    """The rows that hold values, or a date whose values are missing."""
    numbers, dates = grid.has(NUMBER).any(1), grid.has(DATE)
    usual = dates[numbers].sum(0) > 1
    return numbers | (dates.any(1) & ~dates[:, ~usual].any(1))


def _breaks(grid: Grid, body: np.ndarray) -> list[int]:
    """Where another table may begin. Text that touches the rows above it is their footnote."""
    rows, found = np.flatnonzero(body), []
    parted = (np.diff(rows) > 1) | grid.gaps[rows[1:]]
    for above, below in zip(rows[:-1][parted].tolist(), rows[1:][parted].tolist(), strict=True):
        between = slice(above + 1, below)
        heads = grid.has(WORD | DATE, between) & grid.has(NUMBER | DATE, below)
        if (gaps := grid.gaps[above + 1 : below + 1]).any():
            found.append(above + 1 + int(gaps.argmax()))
        elif heads.any() or grid.has(CODE, below).sum() > 2:
            found.append(above + 1)
    return found


def _own_rows(grid: Grid, body: np.ndarray, upper: list[int], lower: list[int]) -> list[int] | None:
    """The rows of the lower piece as a table; none if it goes on the upper, None if undated."""
    head, old_head = (rows[: int(body[rows[:REACH]].argmax())] for rows in (lower, upper))
    words, old_words = (_words(grid, rows) for rows in (head, old_head))
    first = lower[len(head)]
    dates_across = grid.has(DATE | CODE, [*head, first]).sum(1).max() > 1
    if words <= old_words and not dates_across and not _moved(grid, upper[len(old_head)], first):
        return []
    piece, before = grid.take(lower), grid.take(upper)
    axis = _table(piece)
    if axis is None or (axis.bare and not axis.regular and not head):
        return None
    old = _table(before)
    if old is None or not (old.regular or (old.trusted and not old.incidental)):
        return []
    if axis.across:
        return lower if axis.position <= len(head) and (axis.regular or axis.trusted) else None
    if old.across:
        return lower if axis.regular else None
    if piece.columns[axis.position] != before.columns[old.position]:
        return lower
    values = grid.has(NUMBER, lower[len(head) :][:REACH]).any(0)
    values[dates := grid.columns.searchsorted(piece.columns[axis.position])] = False
    headings, old_headings = (
        [i for i in rows if 2 * grid.has(WORD | DATE, i, values).sum() > values.sum()]
        for rows in (head, old_head)
    )
    news = words - old_words
    if not headings and old_headings:  # A line of text within a table: a title, if dates repeat.
        repeats = bool(news and axis.distinct & old.distinct)
        return [*old_headings, *lower] if repeats else []
    if any(parse_part(grid.text(i, dates)) for i in head):
        return []
    named = any(not says(word, "section", "remark", "mean", *CALENDAR) for word in news)
    noted = len(head) == 1 and not grid.kinds[head[0], dates] and not grid.gaps[head[0]]
    if named and not (noted and _goes_on(old, axis)):
        return lower
    return lower if news and axis.distinct & old.distinct else []


def _words(grid: Grid, rows: list[int]) -> set[str]:
    return set(map(fold, grid.cells[rows][grid.has(WORD | DATE, rows)]))


def _moved(grid: Grid, upper: int, lower: int) -> bool:
    """Whether two rows have their first written date in different columns."""
    dates = grid.has(DATE, [upper, lower])
    return bool(dates.any(1).all() and dates[0].argmax() != dates[1].argmax())


def _goes_on(upper: Axis, lower: Axis) -> bool:
    last, first = upper.stamps[max(upper.stamps)], lower.stamps[lower.first]
    return abs(last.year - first.year) <= 1 and not upper.distinct & lower.distinct


# Tables side by side


def _at_empty_columns(grid: Grid) -> list[Grid]:
    """Cut where the columns after an empty one have dates of their own."""
    starts = np.flatnonzero(grid.transposed().gaps).tolist()
    edges = [0]
    for start, stop in pairwise([*starts, grid.width]):
        piece = _one_above_another(grid.take(columns=slice(start, stop)))[0]
        axis = _table(piece)
        if axis is None or not (axis.regular or (axis.trusted and not axis.incidental)):
            continue
        # Dates that run across need labels, or they are more of the table on their left.
        labelled = not axis.across or piece.has(WORD, slice(axis.position + 1, None), 0).any()
        left = grid.take(columns=slice(edges[-1], start))
        if labelled and (len(edges) > 1 or _table(_one_above_another(left)[0])):
            edges.append(start)
    if len(edges) == 1:
        return [grid]
    return [grid.take(columns=slice(*ends)) for ends in pairwise([*edges, grid.width])]


def _at_dates(grid: Grid, axes: list[Axis], best: Axis) -> list[Block]:
    """Cut "date, value, date, value" at each column of dates that has values of its own."""
    header = grid.turned
    dates = [axis for axis in axes if axis is best or _is_own(grid, axis, best)]
    values = _value_columns(grid, dates, best.first)
    # Columns of dates with no values between them are the same dates, written twice.
    runs = [[dates[0]]]
    for left, right in pairwise(dates):
        runs += [[]] * bool(values[left.position : right.position].any())
        runs[-1].append(right)
    if values[: dates[0].position].any() and not values[dates[-1].position :].any() and not header:
        edges = [0, *(run[-1].position + 1 for run in runs[:-1])]  # The values come first.
    else:
        runs = [run for run in runs if values[run[-1].position :].any()] or runs[:1]
        edges = [0, *(_left_edge(grid, values, run[0], dates[0]) for run in runs[1:])]
    if len(edges) == 1:
        axis = _finest(runs[0]) if header else best
        return [Block(grid, replace(axis, across=False), [a for a in axes if a is not axis])]
    # Labels that stand once, left of all the dates, are those of every block.
    keys = grid.has(WORD, list(best.stamps), slice(dates[0].position)).any(0)
    own_keys = header or edges[1] < runs[1][0].position
    shared = [] if own_keys else np.flatnonzero(keys).tolist()
    parts = [
        grid.take(columns=[*shared * (start > 0), *range(start, stop)])
        for start, stop in pairwise([*edges, grid.width])
    ]
    if header:
        return [b for part in parts for b in _blocks(part.transposed())]
    return [block for part in parts for block in _blocks(part)]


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
    # Numbers under a name are values, if they are plain years that fill the table's own rows.
    years = all(stamp.kind == "Y" for stamp in axis.distinct)
    headed = grid.has(WORD, slice(axis.first), slice(axis.position, axis.position + 2))
    named = headed.size and headed.any(0).all() and axis.stamps.keys() <= best.stamps.keys()
    return axis.regular and not (years and named)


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
    while not values[edge - 1] and (
        not grid.has(DATE | NUMBER, columns=edge - 1).any() and not grid.kinds[1:, edge - 1].any()
        if grid.turned
        else headings[edge - 1] in keys
    ):
        edge -= 1
    return edge


# Dates that run across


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
