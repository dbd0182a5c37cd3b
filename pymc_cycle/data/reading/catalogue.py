"""Every series of a file, with the labels that are its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pymc_cycle.advice import Option, Phrase, message_of
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading import grid
from pymc_cycle.data.reading.axes import REACH
from pymc_cycle.data.reading.blocks import Block, find_blocks
from pymc_cycle.data.reading.by_hand import named_series
from pymc_cycle.data.reading.choice import name_series
from pymc_cycle.data.reading.columns import Candidate, series_in
from pymc_cycle.data.reading.encoding import decode
from pymc_cycle.data.reading.files import File
from pymc_cycle.data.reading.grid import Grid
from pymc_cycle.data.reading.headings import (
    CAPTION,
    CODE,
    HEADING,
    TITLE,
    titles_of,
    without_sheet_title,
)
from pymc_cycle.data.reading.legends import describe
from pymc_cycle.data.reading.options import WAY_OUT, Options
from pymc_cycle.data.words import says
from pymc_cycle.errors import InputError

_NAME = f"{HEADING} 0"
# The last small file's series are kept, since a list is followed by a read, and a read by more.
_KEPT_BYTES = 10_000_000
_kept: dict[tuple, tuple[list[Candidate], dict[str, str]]] = {}


def catalogue(file: File, terms: Sequence[str], options: Options) -> list[Candidate]:
    """The named series of a file. ``terms`` are the words that the user expects in it."""
    if options.column is not None:
        named = named_series(_sheets(file, terms, options), terms, options)
        return [replace(named, name=named.name or file.stem)]
    foreign = [term for term in terms if not term.isascii()]  # They help to tell the encoding.
    how = options.encoding, options.dayfirst, options.parts, grid.MAX_CELLS, grid.MAX_BYTES
    key = file.data, file.stem, *how, *foreign
    found = _kept.get(key) or _search(_sheets(file, foreign, options), file.stem, options)
    _kept.clear()
    if len(file.data) <= _KEPT_BYTES:
        _kept[key] = found
    candidates, faults = found
    asked = faults.keys() & set(map(fold, terms))
    for sheet, fault in faults.items():
        if fault and (not asked or sheet in asked):  # Another sheet's fault is no matter.
            raise InputError(fault)
    if all(candidate.empty for candidate in candidates):
        raise InputError(
            "The file has dates but no numbers beside or below them. Check that it holds the "
            "values themselves, without units or formulas that were never calculated."
        )
    return candidates


def _sheets(file: File, terms: Sequence[str], options: Options) -> list[Grid]:
    sheets = file.grids(partial(decode, encoding=options.encoding, terms=terms))
    if not any(sheet.height for sheet in sheets):
        raise InputError("The file is empty. Download or save it again.")
    return sheets


def _search(
    sheets: list[Grid], stem: str, options: Options
) -> tuple[list[Candidate], dict[str, str]]:
    """The series, and for each sheet what kept its own from being found, if anything did."""
    blocks = [without_sheet_title(find_blocks(sheet)) for sheet in sheets]
    if not any(blocks) and options.first_date is not None:
        raise InputError(
            Phrase(
                "No column or row of dates was found, and ",
                Option("first_date"),
                " then dates only one series. Give its heading or number in ",
                Option("column"),
                ". To read several, add a column of dates to the file.",
            )
        )
    if not any(blocks):
        raise InputError(
            Phrase(
                f"No column or row of dates was found in the first {REACH} columns and {REACH} "
                "rows. Write the dates like 2020, 2020-Q1, 2020-01 or 2020-01-31. ",
                WAY_OUT,
            )
        )
    candidates, faults = [], {fold(sheet.sheet): "" for sheet in sheets}
    for sheet, own in zip(sheets, blocks, strict=True):
        try:
            candidates += _series_of(own, options)
        except InputError as error:
            faults[fold(sheet.sheet)] = message_of(error)
    name_series(candidates, stem)
    describe(candidates, sheets)
    return candidates, faults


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
