"""Part the tables that stand one above another, but not the sections of one table."""

from itertools import pairwise

import numpy as np

from pymc_cycle.data.dates import parse_part
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.axes import REACH, Axis, in_steps, table_axis
from pymc_cycle.data.reading.grid import CODE, DATE, NUMBER, WORD, Grid
from pymc_cycle.data.words import CALENDAR, says


def one_above_another(grid: Grid) -> list[Grid]:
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
    return np.asarray(numbers | (dates.any(1) & ~dates[:, ~usual].any(1)))


def _breaks(grid: Grid, body: np.ndarray) -> list[int]:
    """Where another table may begin. Text that touches the rows above it is their footnote."""
    rows, found = np.flatnonzero(body), []
    parted = (np.diff(rows) > 1) | grid.gaps[rows[1:]]
    for above, below in zip(rows[:-1][parted].tolist(), rows[1:][parted].tolist(), strict=True):
        between = slice(above + 1, below)
        heads = grid.has(WORD | DATE, between) & grid.has(NUMBER | DATE, below)
        if (gaps := grid.gaps[above + 1 : below + 1]).any():
            found.append(above + 1 + int(gaps.argmax()))
        elif heads.any() or _may_be_dates(grid, below):
            found.append(above + 1)
    return found


def _own_rows(grid: Grid, body: np.ndarray, upper: list[int], lower: list[int]) -> list[int] | None:
    """The lower piece's rows as a table: none if it goes on the upper, None if it has no dates."""
    upper = upper[:REACH] + upper[REACH:][-REACH:]
    head, old_head = (rows[: int(body[rows[:REACH]].argmax())] for rows in (lower, upper))
    news = _words(grid, head) - _words(grid, old_head)
    first, old_first = lower[len(head)], upper[len(old_head)]
    dates_across = any(_may_be_dates(grid, i) for i in [*head, first])
    if not (news or dates_across or _moved(grid, old_first, first)):
        return []
    axis = table_axis(piece := grid.take(lower))
    if axis is None or not (axis.regular or head or not axis.bare):
        return None
    old = table_axis(before := grid.take(upper))
    if old is None or (old.across and not grid.gaps[lower[0]] and says(old.heading, "span")):
        return []  # Those are headings, though they say when each series starts.
    if axis.across:
        return lower if axis.position <= len(head) and (axis.regular or axis.trusted) else None
    if old.across:
        return (lower if old.firm else []) if axis.regular else None
    column = piece.columns[axis.position]
    if column != before.columns[old.position]:
        return lower if old.firm or grid.gaps[lower[0]] else []

    # The dates go on in one column, so the words between them decide.
    j = int(grid.columns.searchsorted(column))
    headings, old_headings = _headings(grid, head, first, j), _headings(grid, old_head, first, j)
    repeats = bool(news and axis.distinct & old.distinct)
    if old_headings and not headings:  # A title at most, under the headings of the first table.
        return [*old_headings, *lower] if repeats else []
    # A new title over the same headings begins a table only if the upper has a title too.
    fresh = _words(grid, headings if len(old_head) == len(old_headings) > 0 else head) & news
    named = any(not says(word, "section", "remark", "mean", *CALENDAR) for word in fresh)
    return lower if repeats or (named and not _is_aside(grid, head, j, old, axis)) else []


def _headings(grid: Grid, rows: list[int], first: int, dates: int) -> list[int]:
    """Those of the rows that have words over most of the columns of values."""
    values = np.asarray(grid.has(NUMBER, slice(first, first + REACH)).any(0))
    values[dates] = False
    return [i for i in rows if 2 * grid.has(WORD | DATE, i, values).sum() > values.sum()]


def _is_aside(grid: Grid, head: list[int], dates: int, upper: Axis, lower: Axis) -> bool:
    """Whether these are words in place of a month's value, or a note among dates that go on."""
    last, first = upper.stamps[max(upper.stamps)], lower.stamps[lower.first]
    apart = abs(12 * (last.year - first.year) + last.month - first.month)
    goes_on = last.kind == first.kind and apart <= (12 if first.kind == "Y" else 3)
    months = any(parse_part(grid.text(i, dates)) for i in head)
    return months or (goes_on and len(head) == 1 and not grid.kinds[head[0], dates])


def _may_be_dates(grid: Grid, row: int) -> bool:
    texts, codes = (grid.has(kind, row).sum() for kind in (DATE, CODE))
    return bool(texts > 1 or (codes > 1 and in_steps(grid.transposed(), row)))


def _words(grid: Grid, rows: list[int]) -> set[str]:
    return set(map(fold, grid.cells[rows][grid.has(WORD | DATE, rows)]))


def _moved(grid: Grid, upper: int, lower: int) -> bool:
    """Whether two rows have their first written date in different columns."""
    dates = grid.has(DATE, [upper, lower])
    return bool(dates.any(1).all() and dates[0].argmax() != dates[1].argmax())
