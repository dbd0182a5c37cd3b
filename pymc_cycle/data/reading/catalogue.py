"""Every series of a file, with the labels that are its own."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pymc_cycle.advice import Phrase
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.axes import REACH
from pymc_cycle.data.reading.blocks import Block, find_blocks
from pymc_cycle.data.reading.by_hand import named_series
from pymc_cycle.data.reading.choice import name_series
from pymc_cycle.data.reading.columns import Candidate, series_in
from pymc_cycle.data.reading.encoding import decode
from pymc_cycle.data.reading.files import File
from pymc_cycle.data.reading.grid import WORD, Grid
from pymc_cycle.data.reading.headings import (
    CAPTION,
    CODE,
    HEADING,
    LEGEND,
    TITLE,
    titles_of,
    without_sheet_title,
)
from pymc_cycle.data.reading.options import WAY_OUT, Options
from pymc_cycle.data.words import says
from pymc_cycle.errors import InputError

_NAME = f"{HEADING} 0"
_LEGEND_ROWS = 20_000


def catalogue(file: File, terms: Sequence[str], options: Options) -> list[Candidate]:
    """The named series of a file. ``terms`` are the words that the user expects in it."""
    sheets = file.grids(partial(decode, encoding=options.encoding, terms=terms))
    if not any(sheet.height for sheet in sheets):
        raise InputError("The file is empty. Download or save it again.")
    if options.column is not None:
        named = named_series(sheets, terms, options)
        return [replace(named, name=named.name or file.stem)]
    blocks = [without_sheet_title(find_blocks(sheet)) for sheet in sheets]
    if not any(blocks):
        raise InputError(
            Phrase(
                f"No column or row of dates was found in the first {REACH} columns and {REACH} "
                "rows. Write the dates like 2020, 2020-Q1, 2020-01 or 2020-01-31. ",
                WAY_OUT,
            )
        )
    candidates = []
    asked = {fold(sheet.sheet) for sheet in sheets} & set(map(fold, terms))
    for sheet, own in zip(sheets, blocks, strict=True):
        try:
            candidates += _series_of(own, options)
        except InputError:
            if not asked or fold(sheet.sheet) in asked:  # Another sheet's fault is no matter.
                raise
    if all(candidate.empty for candidate in candidates):
        raise InputError(
            "The file has dates but no numbers beside or below them. Check that it holds the "
            "values themselves, without units or formulas that were never calculated."
        )
    name_series(candidates, file.stem)
    _describe(candidates, sheets)
    return candidates


def _series_of(blocks: list[Block], options: Options) -> list[Candidate]:
    """The series of one sheet, with their titles."""
    found = {block: series for block in blocks if (series := series_in(block, options))}
    lone = [series[0] for series in found.values() if len(series) == 1]
    fields = Counter(candidate.labels.get(_NAME, "") for candidate in lone)
    lines = {block: titles_of(block, series[0].table.values) for block, series in found.items()}
    uses = Counter(title for titles in lines.values() for title in set(titles))
    for block, series in found.items():
        titles = lines[block]
        labels = {f"{TITLE if len(found) > 1 else CAPTION} {k}": x for k, x in enumerate(titles)}
        # Where blocks have one heading, such as PX_LAST, the ticker above each is its name.
        heading = series[0].labels.get(_NAME, "")
        common = not heading or fields[heading] > 1 or says(heading, "value", "field")
        keyed = block.grid.turned or any(not source.startswith("\n") for source in series[0].labels)
        if len(found) > 1 and len(series) == 1 and common and titles and not keyed:
            name = min(titles, key=lambda title: (": " in title, uses[title]))
            labels |= {_NAME: name, f"{CODE} field": heading}
        for candidate in series:
            candidate.labels |= labels
    return [candidate for series in found.values() for candidate in series]


def _describe(candidates: list[Candidate], sheets: list[Grid]) -> None:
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
        for i in np.flatnonzero(free.sum(1) > 1)[:_LEGEND_ROWS]:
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
