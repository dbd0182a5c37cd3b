"""Find the headings above a table's columns."""

import re
from collections.abc import Sequence

from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.reading.grid import Grid, fill_forward
from pymc_cycle.data.words import CALENDAR, says

HEADING, CODE = "\nheading", "\ncode"
_DEPTH = 30
_UNIT = (
    r"in|of|index|per ?cent|pct|prozent|[mb]illions?|thousands?|mio|mrd|ml[nd]|[mb]n|eur|euros?"
    r"|usd|dollars|gbp|pln|chf|persons|points"
)
_SERIES_CODE = re.compile("[A-Z][A-Z0-9]{3,}")
# No word at all, a remark in brackets, or the words of a unit alone.
_NO_NAME = re.compile(rf"[(\[].*[)\]]|[\W\d_]*(?:\b(?:{_UNIT})\b[\W\d_]*)*", re.IGNORECASE)


def nearest_heading(grid: Grid, first: int, column: int) -> str:
    """The lowest text above the data in one column."""
    above = grid.columns[column][max(first - _DEPTH, 0) : first]
    return next((cell for cell in reversed(above) if cell), "")


def headings_of(
    grid: Grid, first: int, date_column: int, columns: Sequence[int]
) -> dict[int, dict[str, str]]:
    """For each value column its labels, one for each heading row, the most telling first.

    Their sources are "\\nheading k", or "\\ncode k" for a row of codes, units or line numbers.
    """
    above = range(max(first - _DEPTH, 0), first)
    rows = {i: [grid.columns[j][i] for j in columns] for i in above if _filled(grid, i, columns)}
    corner = grid.columns[date_column]
    # A title or a "Source:" line reaches into few columns, and names none of them.
    used = [i for i, row in rows.items() if 2 * sum(map(bool, row)) > len(columns)]
    used = used or list(rows)[-1:]
    codes = {i for i in rows if _holds_codes(corner[i], rows[i], grid.turned)}
    if codes.issuperset(used):
        codes -= set(used[:1] if grid.turned else used[-1:])

    def order(i: int) -> tuple[bool, bool, bool, int]:
        beside_dates = grid.turned or says(corner[i], *CALENDAR)
        return i in codes, not says(corner[i], "title"), not beside_dates, i if grid.turned else -i

    best, *others = sorted(used, key=order) or [first]
    lowest = max(set(used) - codes, default=first)
    subheadings = [i for i in rows if i > lowest and i not in codes]
    lines = {i: rows[i] for i in [best, *subheadings, *others] if i in rows}
    for i in reversed(rows):
        if len(set(zip(*lines.values(), strict=True))) == len(columns):
            break
        # Headings repeat, so a merged cell further up must tell them apart.
        if i <= lowest and (i in used or sum(map(bool, rows[i])) > 1):
            lines[i] = fill_forward(rows[i])
    sources = {i: f"{CODE if i in codes else HEADING} {k}" for k, i in enumerate(lines)}
    return {j: {sources[i]: line[k] for i, line in lines.items()} for k, j in enumerate(columns)}


def _holds_codes(corner: str, row: list[str], turned: bool) -> bool:
    if says(corner, "title"):
        return False
    # In a table whose dates run across, the unit is one of the keys of a row.
    if says(corner, "code") or (not turned and (says(corner, "format") or corner.endswith(":"))):
        return True
    cells = [cell for cell in row if cell][:500]
    if turned and not corner and all(map(_SERIES_CODE.fullmatch, cells)):
        return True
    return sum(bool(_NO_NAME.fullmatch(cell) or parse_date(cell)) for cell in cells) > 0.8 * len(
        cells
    )


def _filled(grid: Grid, i: int, columns: Sequence[int]) -> bool:
    return any(grid.columns[j][i] for j in columns)
