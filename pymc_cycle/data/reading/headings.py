"""Find the headings above a block's columns, and its titles."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.reading.axes import Axis
from pymc_cycle.data.reading.blocks import Block
from pymc_cycle.data.reading.grid import WORD, Grid, fill_forward
from pymc_cycle.data.words import CALENDAR, says

# Where a label comes from. A TITLE is a block's, a CAPTION a whole sheet's, and a LEGEND describes
# a series from elsewhere in the file. The source of a label in a key column is that column's name.
HEADING, CODE, TITLE, CAPTION, LEGEND = "\nheading", "\ncode", "\ntitle", "\ncaption", "\nlegend"
SHEET = "\nsheet"
_DEPTH = 30
_UNIT = (
    r"in|of|index|per ?cent|pct|prozent|[mb]illions?|thousands?|mio|mrd|ml[nd]|[mb]n|eur|euros?"
    r"|usd|dollars|gbp|pln|chf|persons|points"
)
_SERIES_CODE = re.compile("[A-Z][A-Z0-9]{3,}")
# No word at all, a remark in brackets, or the words of a unit alone.
_NO_NAME = re.compile(rf"[(\[].*[)\]]|[\W\d_]*(?:\b(?:{_UNIT})\b[\W\d_]*)*", re.IGNORECASE)


def without_sheet_title(blocks: list[Block]) -> list[Block]:
    """Lines above the first block that no other block has are about the sheet, not about it."""
    if not blocks:
        return []
    first, *others = blocks
    grid, start = first.grid, first.axis.first
    depth = max((len(b.titles) if b.grid.turned else b.axis.first for b in others), default=start)
    if grid.turned:
        return [replace(first, titles=first.titles[: depth if others else None]), *others]
    names = {cell for b in blocks if b.axis.first for cell in b.grid.row(b.axis.first - 1)[1:]}
    # A line that names a series, left of the headings or apart from them, is about that series.
    apart = start - int(grid.gaps[:start][::-1].argmax()) - 1 if grid.gaps[:start].any() else 0
    names -= {""}
    about = [i for i in range(apart) if names & set(grid.row(i))]
    near = range(apart if len(about) > 1 else 0, start)
    kept = [i for i in near if i == start - 1 or grid.text(i, 0) not in names]
    nameless = grid.width == 2 and says(nearest_heading(grid, start, 1), "value", "field")
    depth = max(depth, 1 + (nameless and start > 1 and not grid.gaps[start - 1]))
    while depth < len(kept) and not grid.kinds[kept[-depth - 1], 0] and not grid.gaps[kept[-depth]]:
        depth += 1
    dropped = np.setdiff1d(np.arange(start), kept[-depth:])
    if not len(dropped):
        return blocks
    cells, kinds = grid.cells.copy(), grid.kinds.copy()
    cells[dropped], kinds[dropped] = "", 0
    return [replace(first, grid=replace(grid, cells=cells, kinds=kinds)), *others]


def titles_of(block: Block, values: Sequence[int]) -> list[str]:
    """The words above a block that stand over none of its values, the nearest first."""
    grid, lines = block.grid, list(block.titles)
    if not grid.turned:
        above = np.arange(max(block.axis.first - _DEPTH, 0), block.axis.first)[::-1]
        corner = sorted({0, block.axis.position} - set(values))
        lines = grid.cells[above][:, corner][grid.has(WORD, above, corner)].tolist()
    return [line for line in lines if not says(line, "remark", *CALENDAR)]


def nearest_heading(grid: Grid, first: int, column: int) -> str:
    """The lowest text above the data in one column."""
    above = grid.column(column, slice(max(first - _DEPTH, 0), first))
    return next((cell for cell in reversed(above) if cell), "")


def headings_of(
    grid: Grid, loose: int, first: int, axis: Axis, columns: Sequence[int]
) -> dict[int, dict[str, str]]:
    """For each value column its labels, one for each heading row, the most telling first.

    Their sources are "\\nheading k", or "\\ncode k" for a row of codes, units or line numbers.
    The rows from ``loose`` on may be values that have lost their dates.
    """
    above = range(max(first - _DEPTH, 0), first)
    rows = {i: row for i in above if any(row := grid.row(i, columns))}
    rows = {i: row for i, row in rows.items() if i < loose or "".join(row).isdecimal()}
    corner = {i: grid.text(i, axis.position) or _field(grid.text(i, 0)) for i in rows}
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
    if _field(corner) and any(row) and not corner.lower().startswith(".excel"):
        return True
    # In a table whose dates run across, the unit is one of the keys of a row.
    if says(corner, "code") or (not turned and (says(corner, "format") or corner.endswith(":"))):
        return True
    cells = [cell for cell in row if cell][:500]
    if turned and not corner and all(map(_SERIES_CODE.fullmatch, cells)):
        return True
    return sum(bool(_NO_NAME.fullmatch(cell) or parse_date(cell)) for cell in cells) > 0.8 * len(
        cells
    )


def _field(cell: str) -> str:
    """The cell, if it names a field of a database, as .DESC does."""
    return cell if re.fullmatch(r"\.\w+", cell) else ""
