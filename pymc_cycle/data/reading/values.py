"""Read the cells of one series as numbers, under one decimal mark."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.doubts import Doubt
from pymc_cycle.data.reading.grid import DATE, EXACT, NUMBER, WORD, cell_text, quote
from pymc_cycle.data.reading.numbers import is_number, may_be_mark, parse_number, proven_marks
from pymc_cycle.errors import InputError


def read_values(
    candidate: Candidate, wanted: np.ndarray, decimal: str | None
) -> tuple[np.ndarray, list[Doubt]]:
    """A float for each of the candidate's cells: NaN where it has no value or is not wanted."""
    for i in _own(candidate, candidate.table.timeline.faulty):
        grid, columns = candidate.table.grid, candidate.table.timeline.columns
        raise InputError(
            f"{quote(' '.join(grid.row(i, columns)).strip())} at {grid.where(i, columns[0])} is "
            "not a date, but has a value. Write the date like 2020, 2020-Q1, 2020-01 or "
            "2020-01-31, or remove it."
        )
    cells, kinds = candidate.cells, candidate.kinds * wanted
    values = np.full(len(cells), np.nan)
    exact = kinds & EXACT > 0
    values[exact] = cells[exact]
    marks = _unknown_marks(cells, kinds)
    written = np.flatnonzero((kinds & (NUMBER | WORD | DATE) > 0) & ~exact).tolist()
    texts = {k: cells[k] for k in written if cells[k] not in marks}
    decimal = decimal or _decimal_mark(candidate, texts)
    for k, text in texts.items():
        value = parse_number(text, decimal)
        values[k] = math.inf if value is None else value
    for k in np.flatnonzero(np.isinf(values))[:1]:
        raise _no_number(cell_text(cells[k]), candidate.where(k), decimal)
    doubts = [
        Doubt(
            f"{quote(candidate.name)} holds {quote(word)} in {count} cells, read as gaps.",
            "If that stands for a value, write the value.",
        )
        for word, count in marks.items()
    ]
    return values, [*doubts, *_undated(candidate, values, decimal)]


def _unknown_marks(cells: np.ndarray, kinds: np.ndarray) -> dict[str, int]:
    """Words that stand for no value: they fill most cells, or repeat before or after the values."""
    words, numbers = np.flatnonzero(kinds & WORD), np.flatnonzero(kinds & NUMBER)
    if len(words) < 2 or not len(numbers):
        return {}
    outside = ((words < numbers[0]) | (words > numbers[-1])).all()
    counts = Counter(word for word in cells[words] if may_be_mark(word))
    usual = max(counts.values(), default=0)
    return counts if len(counts) <= 3 and (usual >= len(numbers) or (outside and usual > 2)) else {}


def _no_number(text: str, where: str, decimal: str) -> InputError:
    place = f"{quote(text)} at {where}"
    if is_number(text) and parse_number(text, decimal) is None:
        found = f"{place} does not use the decimal mark {decimal!r}."
        return InputError(
            Phrase(found, " Write all numbers one way, or set ", Option("decimal"), ".")
        )
    if text.startswith("(") and is_number(text.strip("()")):
        return InputError(
            f"{place} is in brackets, which mark a negative number in accounts and an "
            "unreliable one in statistics. Write it with a minus sign or without brackets."
        )
    return InputError(f"{place} is not a number. Correct it, or empty the cell to make it a gap.")


def _own(candidate: Candidate, rows: list[int]) -> Iterator[int]:
    """Those of the undated rows that hold a number of this series."""
    grid = candidate.table.grid
    for i in rows:
        keys = ((fold(grid.text(i, j)), fold(own)) for j, own in candidate.rows.keys.items())
        if grid.has(NUMBER, i, candidate.columns).any() and all(
            key.rstrip(".") in ("", own.rstrip(".")) for key, own in keys
        ):
            yield i


def _undated(candidate: Candidate, values: np.ndarray, decimal: str) -> Iterator[Doubt]:
    """Numbers above or below the dates, unless they are codes or nothing like the values."""
    table, grid = candidate.table, candidate.table.grid
    found = []
    for i in _own(candidate, table.timeline.loose):
        j = next(j for j in candidate.columns if grid.has(NUMBER, i, j))
        known, above = values[~np.isnan(values)], i < candidate.rows.positions[0]
        near = known[:12] if above else known[-12:]
        value = parse_number(grid.text(i, j), "." if grid.has(EXACT, i, j) else decimal)
        room = 5 * np.ptp(near) + 0.1 * np.abs(near).max()
        alike = value is None or abs(value - near[0 if above else -1]) <= room
        row = [cell for cell in grid.row(i, [*table.timeline.columns, *table.values]) if cell]
        codes = all(cell.isdecimal() and int(cell) < max(10, len(row) + 3) for cell in row)
        if not (above and codes and (len(row) > 1 or not alike)) and (
            alike or not grid.has(WORD, i, table.timeline.columns).any()
        ):
            found.append((i, j))
    if found:
        i, j = found[0]
        more = f", as were {len(found) - 1} more" if len(found) > 1 else ""
        yield Doubt(
            f"The number {grid.text(i, j)} at {grid.where(i, j)} has no date, and was left out of "
            f"{quote(candidate.name)}{more}.",
            "If it is a value, write its date beside it.",
        )
    for j in [j for j in table.suspects if table.timeline.columns[0] < j < candidate.columns[0]][
        -1:
    ]:
        first = candidate.rows.positions[0]
        yield Doubt(
            f"{quote(candidate.name)} was dated by the column of "
            f"{grid.where(first, table.timeline.columns[0])}, but {quote(grid.text(first, j))} at "
            f"{grid.where(first, j)} may be its own date.",
            "If so, write those dates like 2020, 2020-Q1 or 2020-01, under the heading 'date'.",
        )


def _decimal_mark(candidate: Candidate, texts: dict[int, str]) -> str:
    """The mark that the series proves, or else the one that the rest of its table proves."""
    cells = texts.values()
    marks = proven_marks(cells)
    if len(marks) == 2:  # Take the usual one, so that the error names the odd cell.
        return max(".,", key=lambda mark: sum(parse_number(t, mark) is not None for t in cells))
    if marks:
        return marks.pop()
    open_ = {k: t for k, t in texts.items() if parse_number(t, ".") != parse_number(t, ",")}
    if not open_:
        return "."
    if len(candidate.table.decimal_marks) == 1:
        return next(iter(candidate.table.decimal_marks))
    # Where commas or tabs separate cells, 1.234 is a decimal, unless it stands beside a 987.
    plain = any(len(text.lstrip("-")) == 3 and text.lstrip("-").isdecimal() for text in cells)
    small = any(abs(parse_number(text, ".") or 0) < 10 for text in open_.values())
    commas = any("," in text for text in open_.values())
    if candidate.table.grid.delimiter != ";" and not commas and not (plain and small):
        return "."
    k, text = next(iter(open_.items()))
    raise InputError(
        Phrase(
            f"{quote(text)} at {candidate.where(k)} may hold a decimal mark or a thousands "
            "separator, and no other number tells which. Give ",
            Option("decimal", "."),
            " or ",
            Option("decimal", ","),
            " to settle it.",
        )
    )
