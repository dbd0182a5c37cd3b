"""Tell what each column of a block is for: values, labels of its rows, or neither."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pymc_cycle.data.date_columns import regularity
from pymc_cycle.data.reading.axes import dates_in
from pymc_cycle.data.reading.blocks import Block
from pymc_cycle.data.reading.grid import DATE, NUMBER, WORD, Grid
from pymc_cycle.data.reading.groups import split_rows
from pymc_cycle.data.reading.headings import nearest_heading
from pymc_cycle.data.reading.numbers import may_be_mark
from pymc_cycle.data.reading.timeline import Timeline
from pymc_cycle.data.words import CALENDAR, says


@dataclass(frozen=True, kw_only=True)
class Roles:
    """Columns by position. ``groups`` part the dated rows into those of each series."""

    headings: dict[int, str]
    values: list[int]
    blank: list[int]
    text: list[int]  # Figures that are no numbers, such as "1.2 trn".
    suspects: list[int]  # They may be the dates of the values on their right.
    labels: dict[int, list[str]]  # The cells of those that stay the same within a series.
    keys: list[int]  # The labels that make a row one series' own.
    groups: list[list[int]]
    legend: bool


def roles_of(block: Block, timeline: Timeline) -> Roles:
    grid, stamps = block.grid, list(timeline.stamps.values())
    rows = np.array(list(timeline.stamps))
    heading = {j: nearest_heading(grid, rows[0], j) for j in range(grid.width)}
    # Period codes before the dates, or in a database's field, are those dates written twice.
    twice = [a.position for a in block.others if a.bare and a.agrees(block.axis)]
    twice = [j for j in twice if j < block.axis.position or heading[j].startswith(".")]
    heading = {j: text for j, text in heading.items() if j not in (*timeline.columns, *twice)}
    numbers, words = (grid.has(kind, rows).sum(0).tolist() for kind in (NUMBER, WORD | DATE))
    numeric = [j for j in heading if numbers[j] >= max(words[j], 1)]
    values = [j for j in numeric if not _is_bookkeeping(grid, heading[j], j, rows)] or numeric
    text = [j for j in heading if numbers[j] < words[j]]

    # In a long table, whole numbers may be codes that tell its series apart.
    named = [j for j in values if says(heading[j], "value")]
    codes = set()
    if named or len(set(stamps)) < len(stamps) or any(says(heading[j], "dimension") for j in text):
        others = (j for j in values if j not in (named or values[-1:]))
        codes = {j for j in others if all(grid.text(i, j).isdecimal() for i in rows)}
    cells = {j: grid.column(j, rows) for j in sorted({*text, *codes})}
    groups, keys = split_rows(stamps, cells, heading, codes)
    steady = [j for j in cells if all(cells[j][k] == cells[j][g[0]] for g in groups for k in g)]
    if named or keys:  # Then a number that never changes in a series describes it.
        values = [j for j in values if j not in steady]
    labels = [j for j in steady if j not in values and not says(heading[j], "attribute")]
    labels.sort(key=lambda j: j in codes)  # A name comes before a number.

    changing = [j for j in text if j not in steady and not says(heading[j], "attribute")]
    values = sorted(values + [j for j in changing if _has_a_word_for_nothing(grid, j, rows)])
    figures = [j for j in changing if j not in values and _holds_figures(grid, j, rows)]
    suspects = [a.position for a in block.others if a.regular and not a.agrees(block.axis)]
    suspects += [j for j in figures if _all_differ(cells[j])]
    suspects += [j for j in values if not heading[j] and heading.get(j + 1)]
    return Roles(
        headings=heading,
        values=values,
        blank=[j for j in heading if not numbers[j] + words[j] and not named],
        text=[j for j in figures if not named and _is_meant_as_values(grid, j, rows)],
        suspects=sorted(
            j for j in suspects if values[:1] < [j] and not says(heading.get(j, ""), "release")
        ),
        labels={j: cells[j] for j in labels},
        keys=[j for j in labels if j in keys or says(heading[j], "dimension")],
        groups=groups,
        legend=_is_legend(block, timeline, [cells[j] for j in changing]),
    )


def _all_differ(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return len(set(filled)) == len(filled) > 2


def _has_a_word_for_nothing(grid: Grid, j: int, rows: np.ndarray) -> bool:
    """Whether a column that is mostly one or two words has a series' numbers in the rest."""
    cells = grid.cells[rows, j]
    words, numbers = (set(cells[grid.has(kind, rows, j)]) for kind in (WORD | DATE, NUMBER))
    return len(words) <= 3 <= len(numbers) and all(map(may_be_mark, words))


def _holds_figures(grid: Grid, j: int, rows: np.ndarray) -> bool:
    """Whether a column of text has digits in most cells, or a few numbers."""
    cells = list(filter(None, grid.column(j, rows[:500])))
    digits = sum(any(map(str.isdigit, cell)) for cell in cells)
    return 2 * digits > len(cells) or grid.has(NUMBER, rows, j).sum() >= 3


def _is_meant_as_values(grid: Grid, j: int, rows: np.ndarray) -> bool:
    begins = (re.match(r"\W*\d", cell) for cell in grid.column(j, rows[:500]))
    return not grid.has(DATE, rows, j).any() and sum(map(bool, begins)) >= 3


def _is_legend(block: Block, timeline: Timeline, text: list[list[str]]) -> bool:
    """Whether each row is about another series, and its date is when that starts or ends."""
    stamps = set(timeline.stamps.values())
    listed = any(len(set(cells) - {""}) == len(cells) for cells in text)
    about = says(block.axis.heading, "span", "release")
    if about and not block.axis.regular:
        return True
    return listed and (
        not block.axis.regular or regularity(stamps) < 0.9 or (about and len(stamps) < 12)
    )


def _is_bookkeeping(grid: Grid, heading: str, j: int, rows: np.ndarray) -> bool:
    """Row numbers, the year beside a full date, the number of decimals and the like."""
    if grid.turned or not says(heading, "counter", "attribute", *CALENDAR):
        return False
    cells = grid.column(j, rows)
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells if cell):
        return False
    if says(heading, "counter") and says(heading, "code") and "" not in cells:
        return all(int(a) < int(b) for a, b in pairwise(cells))
    if says(heading, "counter"):
        return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))
    if says(heading, "time"):  # "Data" is a date in Polish and Italian, but values in English.
        numbers = sorted({int(cell) for cell in cells if cell})
        counts = len(numbers) <= 12 or numbers[-1] - numbers[0] < len(numbers)
        return counts or bool(dates_in([heading, *cells]))
    return True
