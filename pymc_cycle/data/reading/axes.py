"""Find the rows and columns that hold dates, and which way a table's dates run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from pymc_cycle.data.date_columns import read_dates, regularity
from pymc_cycle.data.dates import YEARS, Stamp, parse_date, parse_part
from pymc_cycle.data.reading.grid import CODE, DATE, MARK, NUMBER, WORD, Grid
from pymc_cycle.data.words import CALENDAR, says

# How far from the top and the left edge of a table its first dates are looked for.
REACH = 200
_HEADING_ROWS = 60
_STEPS = (1, 3, 6, 12, -1, -3, -6, -12)


@dataclass(frozen=True, eq=False)
class Axis:
    """A column that holds dates, or a row if they run ``across``."""

    position: int
    stamps: dict[int, Stamp]
    heading: str
    bare: bool  # Such as 2020 or 202001, which could be values too.
    across: bool = False

    @property
    def first(self) -> int:
        return next(iter(self.stamps))

    @cached_property
    def distinct(self) -> set[Stamp]:
        return set(self.stamps.values())

    @property
    def trusted(self) -> bool:
        return not self.bare or says(self.heading, *CALENDAR)

    @property
    def incidental(self) -> bool:
        """Whether these are the dates of something else, such as a release or a series' start."""
        return says(self.heading, "release") or (says(self.heading, "span") and not self.regular)

    @cached_property
    def regular(self) -> bool:
        """Whether the dates follow one another, forwards or backwards, in a calendar's steps."""
        dates = [date for date, _ in groupby(s[1:4] for s in self.stamps.values() if s.kind != "?")]
        rising = sum(map(tuple.__lt__, dates, dates[1:]))
        ordered = max(rising, len(dates) - 1 - rising) >= 0.75 * (len(dates) - 1)
        return len(self.distinct) > 2 and ordered and regularity(self.distinct) >= 0.6

    @property
    def firm(self) -> bool:
        """Whether these can be taken for the dates of a table with no other evidence."""
        return self.regular or (self.trusted and not self.incidental)

    @property
    def rank(self) -> tuple[bool, bool, int, bool, bool, int]:
        """Which of several date columns dates the observations: the highest."""
        count = len(self.distinct) if self.trusted else 0
        days = any(stamp.kind in "D?" for stamp in self.distinct)
        return not self.incidental, self.trusted, count, self.regular, not days, -self.position

    def agrees(self, other: "Axis") -> bool:
        """Whether both date the same rows, and each pair can be one period written in two ways."""
        rows = self.stamps.keys() & other.stamps.keys()
        same = sum(_overlap(self.stamps[i], other.stamps[i]) for i in rows)
        return same >= 0.9 * max(len(self.stamps), len(other.stamps))


def _overlap(one: Stamp, other: Stamp) -> bool:
    length = max({"Y": 12, "?": 12, "H": 6, "Q": 3}.get(s.kind, 1) for s in (one, other))
    months = ((s.month - 1) // length if length < 12 else 0 for s in (one, other))
    return one.year == other.year and len(set(months)) == 1


def main_axis(grid: Grid, columns: Iterable[Axis]) -> Axis | None:
    """Which of the grid's ``columns`` of dates, or else which row, dates its values."""
    near = (axis for axis in columns if axis.position < REACH)
    down = max(near, key=lambda axis: axis.rank, default=None)
    # A few dates may be those of a title block, above the row that dates the table.
    depth = down.first if down and len(down.distinct) > 5 else REACH
    for across in axes_of(grid.transposed(), min(depth, REACH)):
        if down is None or _outweighs(across, down):
            return replace(across, across=True)
    return down


def table_axis(grid: Grid) -> Axis | None:
    """The axis of a grid that has dates, and numbers beside them."""
    axis = main_axis(grid, axes_of(grid, REACH))
    if axis is None:
        return None
    numbers = (grid.transposed() if axis.across else grid).has(NUMBER, list(axis.stamps))
    numbers[:, : axis.position + 1 if axis.across else 0] = False
    numbers[:, axis.position] = False
    return axis if numbers.any() else None


def lone_date(grid: Grid) -> Axis | None:
    """The column of a table that has only one date, as a file of the newest release has."""
    for j in range(min(grid.width, REACH)):
        rows = np.flatnonzero(grid.has(DATE, columns=j) & grid.has(NUMBER).any(1)).tolist()
        stamps = {i: stamp for i in rows if (stamp := parse_date(grid.text(i, j)))}
        if len(set(stamps.values())) == 1 and len(stamps) >= grid.height - 2:
            return Axis(j, stamps, "", bare=False)
    return None


def _outweighs(across: Axis, down: Axis) -> bool:
    """With dates both ways, rows are observations and columns vintages, unless told otherwise."""
    more = len(across.distinct) > len(down.distinct)
    if down.regular and (not across.regular or (says(across.heading, "span") and not more)):
        return False
    return not down.trusted or (not says(down.heading, *CALENDAR) and (down.incidental or more))


def axes_of(grid: Grid, reach: int | None = None) -> Iterator[Axis]:
    """Every column of dates, from the left."""
    texts, codes = (grid.has(kind, columns=slice(reach)).sum(0) for kind in (DATE, CODE))
    # One year is enough at the edge, where it may stand beside its months.
    enough = np.where(np.arange(len(texts)) < 3, 1, 2)
    for j in np.flatnonzero(np.maximum(texts, codes) >= enough).tolist():
        if (10 * texts[j] > codes[j] or in_steps(grid, j)) and (axis := _axis(grid, j)):
            yield axis


def in_steps(grid: Grid, j: int) -> bool:
    """A quick test that turns most columns of values away: dates advance in equal steps."""
    numbers = np.unique(grid.sizes[grid.has(CODE, columns=j), j])
    steps = np.sort(np.diff(numbers))
    if len(steps) < 8:  # Too few to show that, but they are years or have no decimals.
        alike = len(numbers) > 0 and (numbers[-1] < YEARS.stop or not (numbers % 1).any())
    else:
        usual = steps[len(steps) // 2]
        alike = (np.abs(steps - usual) <= 0.15 * usual).mean() >= 0.5
    top = slice(_HEADING_ROWS)
    words = grid.cells[top, j][grid.has(WORD, top, j)]
    return bool(alike) or any(says(word, *CALENDAR) for word in words)


def dates_in(cells: Sequence[str]) -> dict[int, Stamp]:
    """The dates of a row or column, read in the light of its heading."""
    words = (cell for cell in cells[:_HEADING_ROWS] if cell[:1].isalpha())
    return read_dates(cells, next((cell for cell in words if says(cell, *CALENDAR)), ""))


def _axis(grid: Grid, j: int) -> Axis | None:
    cells = grid.column(j)
    stamps = dict(sorted(dates_in(cells).items()))
    dated = list(stamps)
    if not dated:
        return None
    while len(dated) > 1 and _dates_a_title(stamps, dated[0], dated[1]):
        del stamps[dated.pop(0)]
    others = grid.has(WORD | MARK | DATE | NUMBER, columns=j)
    others[dated] = False
    numbers = others & grid.has(NUMBER, columns=j)
    inside = (cells[i] for i in np.flatnonzero(others) if dated[0] < i < dated[-1])
    if sum(parse_part(cell) is None for cell in inside) > len(dated):
        return None
    if numbers[dated[0] : dated[-1]].sum() >= max(len(dated) - 1, 1):  # Headings among values.
        return None
    # A row of units may lie between the heading and the dates.
    above = [cell for cell in reversed(cells[: dated[0]]) if cell][:2] or [""]
    heading = next((cell for cell in above if says(cell, *CALENDAR)), above[0])
    bare = 2 * grid.has(NUMBER, dated, j).sum() > len(dated)
    axis = Axis(j, stamps, heading, bool(bare))
    alike = max(Counter(stamp.kind for stamp in axis.distinct).values())
    if alike < 2 and not says(heading, "year"):
        return None
    if not axis.trusted:
        # Unlike values that happen to lie near 2000, dates follow one another and fill the line.
        months = {12 * s.year + s.month for s in axis.distinct}
        linked = sum(any(m + step in months for step in _STEPS) for m in months)
        if linked < 0.8 * len(months) or numbers.sum() > len(dated) / 4:
            return None
    return axis


def _dates_a_title(stamps: dict[int, Stamp], i: int, following: int) -> bool:
    """A day such as "last updated", set apart from the years, quarters or months after it."""
    return following > i + 1 and stamps[i].kind in "D?" and stamps[following].kind not in "D?"
