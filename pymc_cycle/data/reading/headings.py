"""Find the headings above a table's columns."""

from collections.abc import Sequence

from pymc_cycle.data.reading.grid import Grid, fill_forward
from pymc_cycle.data.reading.words import says

_DEPTH = 30


def nearest_heading(grid: Grid, first: int, column: int) -> str:
    """The lowest text above the data in one column."""
    above = grid.columns[column][max(first - _DEPTH, 0) : first]
    return next((cell for cell in reversed(above) if cell), "")


def headings_of(
    grid: Grid, first: int, date_column: int, columns: Sequence[int]
) -> dict[int, list[str]]:
    """For each value column its headings, one for each heading row, the most telling first."""
    above = range(max(first - _DEPTH, 0), first)
    rows = {i: [grid.columns[j][i] for j in columns] for i in above if _filled(grid, i, columns)}
    # A title or a "Source:" line reaches into few columns, and names none of them.
    used = [i for i, row in rows.items() if 2 * sum(map(bool, row)) > len(columns)]
    used = used or list(rows)[-1:]
    if not grid.turned:
        used.reverse()
    used.sort(key=lambda i: not says(grid.columns[date_column][i], "title"))
    lines = [rows[i] for i in used]
    for i in reversed(rows):
        if len(set(zip(*lines, strict=True))) == len(columns):
            break
        # Headings repeat, so a merged cell further up must tell them apart.
        if i in used:
            lines[used.index(i)] = fill_forward(rows[i])
        elif sum(map(bool, rows[i])) > 1:
            lines.append(fill_forward(rows[i]))
    return {j: [line[k] for line in lines] for k, j in enumerate(columns)}


def _filled(grid: Grid, i: int, columns: Sequence[int]) -> bool:
    return any(grid.columns[j][i] for j in columns)
