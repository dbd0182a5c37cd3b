"""Let a series be selected by what a legend, or a line above the tables, says about its code."""

from collections import defaultdict

import numpy as np

from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.grid import WORD, Grid
from pymc_cycle.data.reading.headings import LEGEND

_MOST_LINES = 20_000


def describe(candidates: list[Candidate], sheets: list[Grid]) -> None:
    """A line outside the tables that gives one series' code, and other words, describes it."""
    main = [candidate for candidate in candidates if not candidate.extra]
    owners: dict[str, list[Candidate]] = defaultdict(list)
    for candidate in main:
        for label in set(candidate.labels.values()) - {candidate.table.grid.sheet}:
            owners[label].append(candidate)
    tables = {candidate.table for candidate in main}
    for sheet in sheets:
        free = sheet.has(WORD)
        for table in (table for table in tables if table.grid.sheet == sheet.sheet):
            # Its own cells are those from its lowest heading down.
            grid, top = table.grid, max(min(table.timeline.stamps) - 1, 0)
            end = max(table.timeline.stamps) + 1
            own = (grid.columns, grid.lines) if grid.turned else (grid.lines[top:end], grid.columns)
            free[np.ix_(np.isin(sheet.lines, own[0]), np.isin(sheet.columns, own[1]))] = False
        for i in np.flatnonzero(free.sum(1) > 1)[:_MOST_LINES]:
            words = dict.fromkeys(sheet.cells[i][free[i]])
            codes = [word for word in words if len(owners.get(word, ())) == 1]
            if len(codes) == 1 and not _heads(owner := owners[codes[0]][0], sheet, i, codes[0]):
                longest = sorted((word for word in words if word != codes[0]), key=len)[::-1]
                owner.labels |= {f"{LEGEND} {k}": word for k, word in enumerate(longest[:5])}


def _heads(series: Candidate, sheet: Grid, i: int, label: str) -> bool:
    """Whether a label stands in this line as a heading or a title of the series' own block."""
    grid = series.table.grid
    above = grid.lines[: min(series.table.timeline.stamps)] == sheet.lines[i]
    return (
        grid.sheet == sheet.sheet and not grid.turned and label in grid.cells[: len(above)][above]
    )
