"""Read a run of dates as a whole, from a file or from memory.

One cell cannot say whether 2015.1 is a quarter or October, or 2005-06 a month or a fiscal year.
Each reading is tried on all the cells, and the one that makes them a regular calendar is kept.
"""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from pymc_cycle.data.dates import YEARS, Note, Stamp, parse_date, parse_part, undressed
from pymc_cycle.data.words import says
from pymc_cycle.data.zones import in_own_zone

_YEAR = re.compile(r"^\D*\d{4}")
_NUMBERS = re.compile(r"(?:fy ?)?([12]\d{3}) ?([-/.,]?) ?(\d*)", re.ASCII)
_DAY_NUMBER = re.compile(r"(\d{3,5})(?:[.,]\d+)?", re.ASCII)
# A month such as 2014.01, formatted as an amount.
_GROUPED = re.compile(r"([12])[.,\s](\d{3}[.,](?:0[1-9]|1[0-2]?))")
_DAY_ZERO = datetime.date(1899, 12, 30)
_STEPS = {"Y": (12,), "H": (6,), "Q": (3,), "M": (1, 3, 6, 12), "D": (1, 3, 6, 12), "W": (1,)}
# The share of the cells that a reading must explain, and of its steps that must be regular.
_ENOUGH = 0.6


def read_dates(cells: Sequence[str], heading: str = "") -> dict[int, Stamp]:
    """The date of each cell that has one, by position."""
    distinct = set(cells) - {""}
    grouped = {cell: m[1] + m[2] for cell in distinct if (m := _GROUPED.fullmatch(cell))}
    if len(grouped) > max(5, _ENOUGH * len(distinct)):
        return read_dates([grouped.get(cell, cell) for cell in cells], heading)
    known = {cell: stamp for cell in distinct if (stamp := parse_date(cell))}
    known |= _best_reading(distinct, known, heading)
    known = in_own_zone(known | _unformatted(distinct - known.keys(), known))
    if says(heading, "fiscal"):
        years = {c: s for c, s in known.items() if s.kind == "Y" and s.note is Note.NONE}
        known |= {cell: year._replace(note=Note.FISCAL) for cell, year in years.items()}
    stamps = {i: known[cell] for i, cell in enumerate(cells) if cell in known}
    _find_octobers(cells, stamps)
    if stamps and len(known) < len(distinct):
        if says(heading, "year"):
            stamps |= _early_years(cells, stamps)
        stamps = _inherit_years(cells, stamps)
    return stamps


def regularity(stamps: Iterable[Stamp]) -> float:
    """The share of steps that are one period, or 0 if the dates keep to no calendar."""
    stamps = list(stamps)
    if any(s.kind == "?" for s in stamps):
        ways = ([Stamp("D", s.year, s.day if swap else s.month) for s in stamps] for swap in (0, 1))
        return max((regularity(w) for w in ways if all(s.month <= 12 for s in w)), default=0.0)
    kind = min((s.kind for s in stamps), key="DWMQHY".index, default="?")
    months = sorted({12 * s.year + s.month for s in stamps if s.kind == kind})
    steps = Counter(later - earlier for earlier, later in pairwise(months))
    step = min(steps, default=0)
    if step not in _STEPS.get(kind, ()) or any(other % step for other in steps):
        return 0.0
    return steps[step] / steps.total()


def may_be_date(text: str) -> bool:
    """Whether a cell is a date by itself, or could be one among others."""
    short = len(text) < 24 and _YEAR.search(text)
    return bool(parse_date(text) or (short and _NUMBERS.fullmatch(undressed(text))))


def _best_reading(cells: set[str], known: dict[str, Stamp], heading: str) -> dict[str, Stamp]:
    days = {cell for cell, stamp in known.items() if stamp.kind in "D?"}
    short = (cell for cell in cells - days if len(cell) < 24 and _YEAR.search(cell))
    numbers = {
        c: m for c in short if (m := _NUMBERS.fullmatch(undressed(c))) and int(m[1]) in YEARS
    }
    if all(not match[3] for match in numbers.values()):  # Plain years, or no such numbers.
        numbers = {}
    readings = [_day_numbers(cells, heading)]
    for read in (_span, _quarter, _half, _padded_month, _month, _decimal, _rough_quarter):
        stamps = {c: s for c, m in numbers.items() if (s := read(int(m[1]), m[2], _rounded(m[3])))}
        apart = len(set(stamps.values())) >= max(2 if read is _span else 3, 0.8 * len(stamps))
        if (
            apart
            and len(stamps) >= _ENOUGH * len(numbers)
            and regularity(stamps.values()) >= _ENOUGH
        ):
            readings.insert(-1, stamps)

    def merit(stamps: dict[str, Stamp]) -> tuple[int, float]:
        plain = (known[cell] for cell in numbers if cell in known)
        return len(known | stamps), regularity(stamps.values() or plain)

    return max([{}, *readings], key=merit)


def _rounded(digits: str) -> str:
    """Spreadsheets give 2015.1 as 2015.0999999999999."""
    return (
        f"{min(float('.' + digits), 0.999999):.6f}"[2:].rstrip("0") if len(digits) > 8 else digits
    )


def _span(year: int, mark: str, rest: str) -> Stamp | None:
    """2005-06 and 2005/2006, and 20050 where quarters would be 20051"""
    if (mark, rest) == ("", "0"):
        return Stamp(kind="Y", year=year)
    if mark in ("-", "/", "") and rest in (str(year + 1), str(year + 1)[2:]):
        return Stamp(kind="Y", year=year, note=Note.SPAN)
    return None


def _quarter(year: int, mark: str, rest: str) -> Stamp | None:
    """2015.4 and 20154"""
    if mark in ("", ".", ",") and rest in ("1", "2", "3", "4"):
        return Stamp(kind="Q", year=year, month=3 * int(rest) - 2)
    return None


def _half(year: int, mark: str, rest: str) -> Stamp | None:
    if mark in ("", ".", ",") and rest in ("1", "2"):
        return Stamp(kind="H", year=year, month=6 * int(rest) - 5)
    return None


def _padded_month(year: int, mark: str, rest: str) -> Stamp | None:
    """2015.01 is January and 2015.1 is October."""
    return _month(year, mark, rest.ljust(2, "0")) if mark in (".", ",") else None


def _month(year: int, mark: str, rest: str) -> Stamp | None:
    """2015.1 is January and 2015.10 is October."""
    if 1 <= len(rest) <= 2 and 1 <= int(rest) <= 12:
        return Stamp(kind="M", year=year, month=int(rest))
    return None


def _decimal(year: int, mark: str, rest: str) -> Stamp | None:
    """The month that holds the instant, with room for rounding: 2015.08 is February."""
    if rest and mark not in (".", ","):
        return None
    years, month = divmod(int(12 * float(f"0.{rest}") + 0.1), 12)
    return Stamp(kind="M", year=year + years, month=month + 1)


def _rough_quarter(year: int, mark: str, rest: str) -> Stamp | None:
    """Decimal years shown with one digit: 2015.0, 2015.2, 2015.5, 2015.8"""
    if not rest or (mark in (".", ",") and rest in ("0", "2", "3", "5", "7", "8")):
        return Stamp(kind="Q", year=year, month=3 * round(4 * float(f"0.{rest}")) + 1)
    return None


def _find_octobers(cells: Sequence[str], stamps: dict[int, Stamp]) -> None:
    """As numbers, 2015.1 and 2015.10 are one. Beside September or November it is October."""
    for i, stamp in stamps.items():
        if stamp.month == 1 and stamp.kind == "M" and cells[i][4:] in (".1", ",1"):
            beside = {stamps.get(i - 1), stamps.get(i + 1)}
            if beside & {stamp._replace(month=9), stamp._replace(month=11)}:
                stamps[i] = stamp._replace(month=10)


def _day_numbers(cells: set[str], heading: str) -> dict[str, Stamp]:
    """A spreadsheet's days since 1900. Values look the same, so these must keep to a calendar."""
    numbers = {cell: int(match[1]) for cell in cells if (match := _DAY_NUMBER.fullmatch(cell))}
    ordered = sorted(set(numbers.values()))
    if len(ordered) < 3 or ordered[-1] > 80_000:
        return {}
    days = {cell: _DAY_ZERO + datetime.timedelta(n) for cell, n in numbers.items()}
    # SAS, Stata and R count from 1960 or 1970, which here would end before 1975.
    note = Note.EARLY_DAY_NUMBER if max(days.values()).year < 1975 else Note.NONE
    stamps = {c: Stamp("D", day.year, day.month, day.day, note) for c, day in days.items()}
    one_a_month = len({(s.year, s.month) for s in stamps.values()}) == len(ordered)
    regular = one_a_month and regularity(stamps.values()) >= _ENOUGH
    if regular and all(1 in (d.day, (d + datetime.timedelta(1)).day) for d in days.values()):
        return stamps
    if not says(heading, "time", "day", "month", "quarter") or ordered[0] < 10_000:
        return {}
    steps = Counter(later - earlier for earlier, later in pairwise(ordered))
    frequent = max(steps[1], steps[7]) >= _ENOUGH * steps.total()
    if frequent:
        return {} if all(1 <= n % 10 <= 4 for n in ordered) else stamps
    steady = max(min(s.day, 28) for s in stamps.values()) - min(d.day for d in days.values()) <= 6
    return stamps if regular and steady else {}


def _unformatted(cells: set[str], known: dict[str, Stamp]) -> dict[str, Stamp]:
    """Dates that have lost their format, and show as day numbers of the same years."""
    years = [stamp.year for stamp in known.values() if stamp.kind in "D?M"]
    numbers = (match for cell in cells if len(years) > 1 and (match := _DAY_NUMBER.fullmatch(cell)))
    days = {match[0]: _DAY_ZERO + datetime.timedelta(int(match[1])) for match in numbers}
    near = range(min(years, default=0) - 1, max(years, default=0) + 2)
    return {c: Stamp("D", d.year, d.month, d.day) for c, d in days.items() if d.year in near}


def _early_years(cells: Sequence[str], stamps: dict[int, Stamp]) -> dict[int, Stamp]:
    """Years such as 1 or 1300, in a column of later years."""
    years = {}
    for i, cell in enumerate(cells):
        if i in stamps or not re.fullmatch(r"-?[0-9]{1,5}", cell):
            continue
        before, after = stamps.get(i - 1), stamps.get(i + 1)
        mistyped = before and after and abs(after.year - before.year) <= 2
        if int(cell) < YEARS[0] and not 2 <= int(cell) <= 99 and not mistyped:
            years[i] = Stamp(kind="Y", year=int(cell))
    return years


def _inherit_years(cells: Sequence[str], stamps: dict[int, Stamp]) -> dict[int, Stamp]:
    """Date "2020 Nov", "Dec", "Jan" by the cell before, and turn the year where they wrap."""
    parts = {i: part for i, c in enumerate(cells) if i not in stamps and (part := parse_part(c))}
    steps = [b.month - a.month for a, b in pairwise(parts.values()) if a.kind == b.kind]
    way = -1 if sum(step < 0 for step in steps) > sum(step > 0 for step in steps) else 1
    dated, written, last = {}, None, None
    for i in sorted(stamps.keys() | parts.keys()):
        if i in stamps:
            dated[i] = stamps[i]
            written = last = stamps[i] if stamps[i].kind in "YQM" else None
        elif written and last and written.kind == parts[i].kind:
            wraps = way * (parts[i].month - last.month) < 0
            dated[i] = last = last._replace(year=last.year + way * wraps, month=parts[i].month)
        elif last:
            dated[i] = parts[i].of(last)
    return dated
