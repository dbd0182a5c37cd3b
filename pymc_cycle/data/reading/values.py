"""Read the cells of one series as numbers, under one decimal mark."""

import math
import warnings

import numpy as np

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.numbers import is_missing, is_number, parse_number, proven_marks
from pymc_cycle.errors import CycleWarning, InputError

_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)


def read_values(candidate: Candidate, decimal: str | None) -> np.ndarray:
    """One float for each of the candidate's cells, NaN where a value is missing."""
    _check_strays(candidate)
    decimal = decimal or _decimal_mark(candidate)
    values = []
    for _, text, i, j in candidate.cells():
        value = math.nan if is_missing(text) else parse_number(text, decimal)
        if value is None or math.isinf(value):
            place = f"{quote(text)} at {candidate.table.grid.where(i, j)}"
            if value is None and is_number(text):
                raise InputError(
                    Phrase(
                        f"{place} does not use the decimal mark {decimal!r}. Write all numbers one "
                        "way, or set ",
                        Option("decimal"),
                        ".",
                    )
                )
            if text.startswith("(") and is_number(text.strip("()")):
                raise InputError(
                    f"{place} is in brackets, which mark a negative number in accounts and an "
                    "unreliable one in statistics. Write it with a minus sign or without brackets."
                )
            raise InputError(
                f"{place} is not a number. Correct it, or empty the cell to make it a gap."
            )
        values.append(value)
    _warn_of_sentinels(np.array(values), candidate.name)
    return np.array(values)


def _check_strays(candidate: Candidate) -> None:
    grid, timeline = candidate.table.grid, candidate.table.timeline
    for i in timeline.strays:
        if not any(is_number(grid.columns[j][i]) for j in candidate.columns):
            continue
        keys = ((fold(grid.columns[j][i]), fold(own)) for j, own in candidate.keys.items())
        if all(key.rstrip(".") in ("", own.rstrip(".")) for key, own in keys):
            text = " ".join(grid.columns[j][i] for j in timeline.columns).strip()
            raise InputError(
                f"{quote(text)} at {grid.where(i, timeline.columns[0])} is not a date, but has "
                "a value. Write the date like 2020, 2020-Q1, 2020-01 or 2020-01-31, or remove it."
            )


def _decimal_mark(candidate: Candidate) -> str:
    """The mark that the series proves, or else the one that the rest of its table proves."""
    texts = [text for _, text, _, _ in candidate.cells()]
    marks = proven_marks(texts)
    if len(marks) == 2:  # Take the usual one, so that the error names the odd cell.
        return max(".,", key=lambda mark: sum(parse_number(t, mark) is not None for t in texts))
    if marks:
        return marks.pop()
    open_ = [c for c in candidate.cells() if parse_number(c[1], ".") != parse_number(c[1], ",")]
    if not open_:
        return "."
    if len(candidate.table.decimal_marks) == 1:
        return next(iter(candidate.table.decimal_marks))
    grid = candidate.table.grid
    # Where commas or tabs separate cells, 1.234 is a decimal, unless it stands beside a 987.
    plain = any(len(text.lstrip("-")) == 3 and text.lstrip("-").isdecimal() for text in texts)
    small = any(abs(parse_number(c[1], ".") or 0) < 10 for c in open_)
    if grid.delimiter != ";" and all("," not in c[1] for c in open_) and not (plain and small):
        return "."
    _, text, i, j = open_[0]
    raise InputError(
        Phrase(
            f"{quote(text)} at {grid.where(i, j)} may hold a decimal mark or a thousands "
            "separator, and no other number tells which. Give ",
            Option("decimal", "."),
            " or ",
            Option("decimal", ","),
            " to settle it.",
        )
    )


def _warn_of_sentinels(values: np.ndarray, name: str) -> None:
    odd = np.isin(values, _SENTINELS)
    rest = np.abs(values[~odd & ~np.isnan(values)])
    if odd.any() and len(rest) and (rest.max() < -values[odd][0] / 2 or (values[~odd] > 0).all()):
        warnings.warn(
            f"{quote(name)} holds {values[odd][0]:g}, which was read as a value. If it stands "
            "for a missing value, empty those cells.",
            CycleWarning,
            stacklevel=2,
        )
