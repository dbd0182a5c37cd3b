"""What a file holds, a row for each series."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase, message_of
from pymc_cycle.data.frequency import MONTHS_IN
from pymc_cycle.data.reading.assemble import dated_values
from pymc_cycle.data.reading.choice import other_words
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.options import FREQUENCIES, Options
from pymc_cycle.errors import InputError

_COLUMNS = "frequency", "first", "last", "count", "last_value", "place", "select", "also", "note"
_WORDS = {letter: word for word, letter in FREQUENCIES.items()}


def listing(
    candidates: list[Candidate], chosen: list[Candidate] | None, options: Options
) -> pd.DataFrame:
    """The ``chosen`` series, or else all. See :func:`list_series`."""
    filled = [c for c in candidates if not c.empty]
    shown = chosen or [c for c in filled if c.extra in ("", "text")] or filled
    holders = Counter(x for c in filled if not c.extra for x in {c.name, *c.labels.values()})
    rows = [
        _span(c, options)
        | {"place": _place(c), "also": "; ".join(also)}
        | {"select": c.name if holders[c.name] < 2 else f"{c.name} #1"}
        for c, also in zip(shown, other_words(shown), strict=True)
    ]
    names = pd.Index([c.name for c in shown], name="name")
    columns = {key: np.array([row.get(key) for row in rows], dtype=object) for key in _COLUMNS}
    table = pd.DataFrame(columns, names, dtype=object)
    return table.astype({"count": "Int64", "last_value": float})


def _span(candidate: Candidate, options: Options) -> dict[str, Any]:
    try:
        dated = dated_values(candidate, options)
    except InputError as error:
        return {"note": message_of(error)}
    dates, freq = dated.dates, dated.frequency
    ends = dates.keys.argmin(), dates.keys.argmax()
    notes = [dates.guess, *(doubt.found for doubt in dated.doubts)]
    if freq:
        ordinals = (int(dates.months[k]) // MONTHS_IN[freq] for k in ends)
        first, last = (pd.Period(ordinal=ordinal, freq=freq) for ordinal in ordinals)
    else:
        first, last = (pd.Period(day, "D") for day in dates.calendar_days[[0, -1]])
        target = "annual" if dates.spacing == "half-yearly" else "monthly"
        notes.append(Phrase("Read it with ", Option("resample", target), "."))
    return {
        "frequency": _WORDS[freq] if freq else dates.spacing,
        "first": first,
        "last": last,
        "count": len(dates),
        "last_value": dated.values[ends[1]],
        "note": Phrase(*[part for note in notes if note for part in (" ", note)][1:]),
    }


def _place(candidate: Candidate) -> str:
    """The range of the series' cells, as a spreadsheet writes it: Data!B2:B385."""
    grid = candidate.table.grid
    lines, columns = grid.lines[candidate.rows.positions], grid.columns[candidate.columns]
    if grid.turned:
        lines, columns = columns, lines
    cells = f"{_letters(columns.min())}{lines.min()}:{_letters(columns.max())}{lines.max()}"
    return f"{grid.sheet}!{cells}" if grid.sheet else cells


def _letters(number: int) -> str:
    rest, last = divmod(int(number) - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + last)
