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
from pymc_cycle.data.reading.grid import DATE, NUMBER, WORD, Grid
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
    found = {block: series for block in blocks if (series := series_in(block, options.dayfirst))}
    lone = [series[0] for series in found.values() if len(series) == 1]
    fields = Counter(candidate.labels.get(_NAME, "") for candidate in lone)
    for block, series in found.items():
        titles = titles_of(block, series[0].table.values)
        labels = {f"{TITLE if len(found) > 1 else CAPTION} {k}": x for k, x in enumerate(titles)}
        # Where blocks have one heading, such as PX_LAST, the ticker above each is its name.
        heading = series[0].labels.get(_NAME, "")
        common = not heading or fields[heading] > 1 or says(heading, "value", "field")
        keyed = any(not source.startswith("\n") for source in series[0].labels)
        if len(found) > 1 and len(series) == 1 and common and titles and not keyed:
            name = next((title for title in titles if ": " not in title), titles[0])
            labels |= {_NAME: name, f"{CODE} field": heading}
        for candidate in series:
            candidate.labels |= labels
    return [candidate for series in found.values() for candidate in series]


def _describe(candidates: list[Candidate], sheets: list[Grid]) -> None:
    """A line outside the tables that gives a series' code, and words after it, describes it."""
    by_code: dict[str, list[Candidate]] = defaultdict(list)
    taken: dict[str, list[np.ndarray]] = defaultdict(list)
    main = [candidate for candidate in candidates if not candidate.extra]
    for candidate in main:
        for label in {*candidate.labels.values()} - {"", candidate.table.grid.sheet}:
            by_code[label].append(candidate)
    for table in {candidate.table for candidate in main}:
        grid, first = table.grid, min(table.timeline.stamps)
        headed = np.flatnonzero(grid.has(WORD | DATE, slice(first), table.values).any(1))
        taken[grid.sheet].append(grid.columns if grid.turned else grid.lines[[*headed[-1:]]])
        taken[grid.sheet].append(grid.lines[first : 0 if grid.turned else None])
    for sheet in sheets:
        free = ~np.isin(sheet.lines, np.concatenate([[0], *taken[sheet.sheet]]))
        free &= sheet.has(WORD).sum(1) > np.maximum(1, sheet.has(NUMBER).sum(1) // 2)
        for i in np.flatnonzero(free)[:_LEGEND_ROWS]:
            words = sheet.cells[i][sheet.has(WORD, i)].tolist()
            codes = [word for word in words if word in by_code]
            owners = by_code[codes[0]] if len(set(codes)) == 1 else []
            rest = sorted(set(words) - set(codes), key=lambda word: (-len(word), word))
            for owner in owners if len(owners) == 1 else ():
                owner.labels = owner.labels | {f"{LEGEND} {k}": x for k, x in enumerate(rest[:5])}
