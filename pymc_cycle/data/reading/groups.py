"""Split the rows of a long table into series, by the columns that tell them apart."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import reduce

from pymc_cycle.data.dates import Stamp, parse_date
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.grid import fill_forward
from pymc_cycle.data.words import CALENDAR, says


def split_rows(
    stamps: Sequence[Stamp],
    cells: dict[int, list[str]],
    headings: dict[int, str],
    codes: set[int],
) -> tuple[list[list[int]], set[int]]:
    """Groups of positions, and the columns that were needed to form them.

    A column is needed if it separates rows with the same date, or if its heading names a
    dimension such as the country. ``codes`` are columns of whole numbers, which may be values
    instead. Labels that are written once for a block of rows are filled into ``cells``.
    """
    cells.update({j: _one_spelling(column) for j, column in cells.items()})
    groups = [0] * len(stamps)
    repeats = _repeats(stamps, groups)
    keys = set()

    def order(j: int) -> tuple[bool, bool, bool, bool]:
        dates = parse_date(cells[j][0]) is not None
        return not says(headings[j], "dimension"), dates, j in codes, "" in cells[j]

    for j in sorted(cells, key=order):
        count = len(set(cells[j]))
        if count == 1 or 2 * count > len(stamps) + 2 or says(headings[j], "attribute", *CALENDAR):
            continue
        column = cells[j]
        if repeats and column[0] and "" in column:
            filled = fill_forward(column)
            column = min(column, filled, key=lambda c: _repeats(stamps, _refine(groups, c)))
        finer = _refine(groups, column)
        left = _repeats(stamps, finer)
        if j in codes:
            few = 6 * count <= len(stamps) or says(headings[j], "dimension")
            needed = left < repeats and few and _spans(stamps, finer)
        else:
            needed = left < repeats or (says(headings[j], "dimension") and "" not in column)
        if needed:
            groups, repeats, cells[j] = finer, left, column
            keys.add(j)
    # A column that only describes a series, such as its region or regime, may change on the way.
    for j in sorted(keys, key=lambda j: (len(set(cells[j])), -j)):
        countries = [k for k in cells if says(headings[k], "country")]
        describes = says(headings[j], "region") and countries and j not in countries
        if describes or not says(headings[j], "dimension"):
            coarser = reduce(_refine, (cells[k] for k in keys - {j}), [0] * len(stamps))
            if _repeats(stamps, coarser) == repeats:
                groups = coarser
                keys.remove(j)
    members: dict[int, list[int]] = {}
    for position, group in enumerate(groups):
        members.setdefault(group, []).append(position)
    return list(members.values()), keys


def _one_spelling(cells: list[str]) -> list[str]:
    """Labels that differ only in case, spacing or a final full stop are one label."""
    usual: dict[str, str] = {}
    spelling = {
        cell: usual.setdefault(fold(cell).rstrip("."), cell)
        for cell, _ in Counter(cells).most_common()
    }
    return [spelling[cell] for cell in cells]


def _refine(groups: list[int], cells: Sequence[str]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(pair, len(numbers)) for pair in zip(groups, cells, strict=True)]


def _repeats(stamps: Sequence[Stamp], groups: list[int]) -> int:
    return len(stamps) - len(set(zip(stamps, groups, strict=True)))


def _spans(stamps: Sequence[Stamp], groups: list[int]) -> bool:
    """Whether the groups run side by side over most dates, as series do and values do not."""
    return len(stamps) > 0.6 * len(set(groups)) * len(set(stamps))
