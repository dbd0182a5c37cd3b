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
_TITLES = TITLE, CAPTION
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
    """A line outside the tables that gives one series' code, and other words, describes it."""
    main = [candidate for candidate in candidates if not candidate.extra]
    owners: dict[str, list[Candidate]] = defaultdict(list)
    for candidate in main:
        for label in set(candidate.labels.values()) - {candidate.table.grid.sheet}:
            owners[label].append(candidate)
    taken: dict[str, set[int]] = defaultdict(set)
    for table in {candidate.table for candidate in main}:
        grid = table.grid
        lines = grid.columns if grid.turned else grid.lines[list(table.timeline.stamps)]
        taken[grid.sheet].update(lines.tolist())
    for sheet in sheets:
        free = ~np.isin(sheet.lines, list(taken[sheet.sheet])) & (sheet.has(WORD).sum(1) > 1)
        for i in np.flatnonzero(free)[:_LEGEND_ROWS]:
            words = {sheet.cells[i, j]: j + 1 for j in np.flatnonzero(sheet.has(WORD, i)).tolist()}
            codes = [word for word in words if len(owners.get(word, ())) == 1]
            if len(codes) != 1:
                continue
            owner, column = owners[codes[0]][0], words.pop(codes[0])
            grid = owner.table.grid
            # A heading or a title of the series' own block has the other blocks' beside it.
            own = grid.sheet == sheet.sheet and not grid.turned and sheet.lines[i] in grid.lines
            titled = codes[0] in (x for s, x in owner.labels.items() if s.startswith(_TITLES))
            if not (own and (titled or column in grid.columns[owner.columns])):
                longest = enumerate(sorted(words, key=len, reverse=True)[:5])
                owner.labels |= {f"{LEGEND} {k}": word for k, word in longest}
