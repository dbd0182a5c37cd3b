"""Recognise one written year, quarter, month or day."""

import datetime
import re
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from pymc_cycle.data.names import fold, month_named, quarter_named, quarter_words

YEARS = range(1500, 2201)
PARTS_IN_A_YEAR = {"M": 12, "Q": 4, "H": 2}


class Note(IntEnum):
    """What the writing of a date leaves to be settled, or to be told to the user."""

    NONE = auto()
    SHORT_YEAR = auto()
    YEAR_APART = auto()  # Its year stands in another cell, and may be a fiscal one.
    FISCAL = auto()  # FY2020: it may start or end in 2020.
    SPAN = auto()  # 2019/20
    COUNTED_TO_FOUR = auto()
    EARLY_DAY_NUMBER = auto()
    OTHER_ZONE = auto()
    OWN_ZONE = auto()


class Stamp(NamedTuple):
    """A date as it was written.

    ``kind`` is "Y", "Q", "M" or "D"; "?" for 01/02/2020, where ``month`` and ``day`` may be
    swapped; or "H" and "W" for half-years and weeks. ``month`` is the period's first month.
    """

    kind: str
    year: int
    month: int = 1
    day: int = 1
    note: Note = Note.NONE


class Part(NamedTuple):
    """A month ("M"), quarter ("Q"), half ("H") or the whole ("Y") of a year, by its first month."""

    kind: str
    month: int

    def of(self, year: Stamp) -> Stamp:
        """This part of a year that was written in another cell."""
        note = Note.YEAR_APART if year.note is Note.NONE else year.note
        return Stamp(kind=self.kind, year=year.year, month=self.month, note=note)


_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_NUMERALS = {numeral: n for row in (_ROMAN, "一二三四") for n, numeral in enumerate(row, 1)}
_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}

_SEP = r"[-/._:, ]{0,3}"
_YEAR = r"(?P<y>[12]\d{3})"
_ANY_YEAR = r"(?P<y>[12]\d{3}|'?\d\d)"
_NAME = r"(?P<name>[^\x00-`{-\x7f]{3,14})"
_NUMERAL = f"(?P<numeral>{'|'.join(_ROMAN)})"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|er)?"
_TIME = r"(?:(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-][\d:]{2,5})?)?"
_PATTERNS = [
    (kind, re.compile(pattern, re.ASCII))
    for kind, pattern in [
        ("Y", rf"(?:x|yr?|cy ?)?{_YEAR}(?:\.0|-?a1?|jj00| ?\[yr\d{{4}}\]| ?[年년])?"),
        ("Y", rf"(?P<fiscal>fy ?|(?=\d+年度)){_YEAR}(?:年度)?"),
        ("D", rf"{_YEAR}(?P<mark>[-/.]) ?(?P<m>\d\d?)(?P=mark) ?(?P<d>\d\d?)\.?{_TIME}"),
        ("D", rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d){_TIME}"),
        ("D", rf"{_YEAR} ?[年년] ?(?P<m>\d\d?) ?[月월] ?(?P<d>\d\d?) ?[日일]"),
        ("M", rf"{_YEAR}(?:[-/_: ]|\. |{_SEP}mm?)(?P<m>\d\d?)"),
        ("M", rf"{_YEAR}[.:]?(?P<m>\d\d)"),
        ("M", rf"m?(?P<m>\d\d?)[-/. ]{_YEAR}"),
        ("M", f"{_YEAR}[-/. ]{_NUMERAL}"),
        ("M", f"{_NUMERAL}[-/. ]{_YEAR}"),
        ("D", rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_ANY_YEAR}{_TIME}"),
        ("?", rf"(?P<m>\d\d?)[-/](?P<d>\d\d?)[-/]{_ANY_YEAR}{_TIME}"),
        ("", rf"{_ANY_YEAR} ?[年년]?{_SEP}(?P<part>.+)"),
        ("", rf"(?P<part>.+?){_SEP}{_ANY_YEAR}"),
        ("D", f"{_DAY}{_SEP}{_NAME}{_SEP}{_ANY_YEAR}{_TIME}"),
        ("D", f"{_NAME}{_SEP}{_DAY}[-/, ]{{1,2}}{_ANY_YEAR}{_TIME}"),
        ("D", f"{_YEAR}{_SEP}{_NAME}{_SEP}{_DAY}{_TIME}"),
        ("H", f"{_YEAR}{_SEP}(?:b|hj0)(?P<h>[12])"),
        ("W", rf"{_YEAR}{_SEP}w(?P<w>\d\d?)"),
    ]
]
_QUARTER = r"(?P<n>0?[1-4]|iv|i{1,3}|[一二三四])(?:st|nd|rd|th|e?re?|e|eme|[oο]|:[ae]|-?и|/4)?"
_QUARTERS = (
    re.compile(rf"(?P<word>[^\W\d_]+?){_SEP}{_QUARTER}"),
    re.compile(rf"[第제]? ?{_QUARTER}[-/._:, ]{{1,3}}(?P<word>[^\W\d_]+)"),
    re.compile(rf"[第제]? ?{_QUARTER}(?P<word>[^\W\d_]+)"),
    re.compile(r"[第제]? ?(?P<n>[1-4]|iv|i{1,3})(?P<word>[^\W\d_]+)"),
)
_HALF = r"(?:h|s|hy|hj|half(?:[- ]?year)?|sem(?:est(?:er|re))?|halbjahr|halfjaar|halvar|polrocze)"
_HALVES = [
    re.compile(rf"{_HALF}{_SEP}{n}|{n}{_SEP}{_HALF}|{east}半[年期]|{east}期")
    for n, east in (
        ("(?:1(?:st|er|[oe])?|i|first)", "上"),
        ("(?:2(?:nd|eme|[oe])?|ii|second)", "下"),
    )
]
# Most cells are values, and this turns them away quickly.
_VALUE = re.compile(r"-[\d.,]+|\d{1,3}[.,](?:\d{1,3}|\d{5,})")
_FOOTNOTE = re.compile(r"(?: ?\*+| ?\([a-z0-9]\)| ?\[[a-z0-9]\]| [a-z0-9]\)| [pre])$")
_FILLER = re.compile(r" (?:de|of)(?= )|(?<=\d) ?(?:г\.?|года?|r\.)$|(?<=月)[份期]")
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?,? ")
_ERA = re.compile(rf"^({'|'.join(_ERAS)}) ?([0-9]{{1,3}}|元)(?= ?年)")


def undressed(text: str) -> str:
    """A date folded, and without footnote marks and the words that add nothing."""
    text = _WEEKDAY.sub("", _FILLER.sub("", _FOOTNOTE.sub("", fold(text)))).removeprefix("'")
    return _ERA.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)


def parse_date(text: str) -> Stamp | None:
    """The date that ``text`` spells without help from its neighbours, or None."""
    return _parse_date(text) if 4 <= len(text) <= 48 and not _VALUE.fullmatch(text) else None


def parse_part(text: str) -> Part | None:
    """A quarter or month named without its year, such as "Q2", "May" or "4-6"."""
    part = (
        _parse_part(undressed(text))
        if 2 <= len(text) <= 28 and not _VALUE.fullmatch(text)
        else None
    )
    return part if part and part.kind in "MQ" else None


def numbered_part(text: str, kind: str) -> Part | None:
    """As `parse_part`, where a bare 2 or II is known to count months, quarters or halves."""
    spelled = _parse_part(undressed(text[:30])) if kind == "H" else parse_part(text)
    if spelled:
        return spelled
    digits = re.fullmatch(r"([0-9]{1,2})(?:[.,]0*)?", text)
    number = int(digits[1]) if digits else _NUMERALS.get(fold(text[:9]).rstrip("."), 0)
    month = (number - 1) * 12 // PARTS_IN_A_YEAR[kind] + 1
    return Part(kind, month) if 1 <= month <= 12 else None


@lru_cache(maxsize=1 << 12)
def _parse_part(text: str) -> Part | None:
    text = text.rstrip(".")
    if text.startswith("."):  # Such as .T1, the name of a field.
        return None
    if match := re.fullmatch(r"([1-4])/4", text):
        return Part("Q", 3 * int(match[1]) - 2)
    match = re.fullmatch(r"([^-~]+?)(?: ?[-~] ?| to )([^-~]+)", text)
    if match and match[1].strip()[:1].isalpha() == match[2].strip()[:1].isalpha():
        # Jan-Mar and 1-3 are spans of months, but 01-Mar is a day.
        first, last = (_month(end.strip(), bare=True) for end in match.groups())
        if first and last and first % 3 == 1 and last == first + 2:
            return Part("Q", first)
        if (first, last) in ((1, 6), (7, 12)) and first and any(map(str.isalpha, text)):
            return Part("H", first)
        if first and last and (last - first) % 12 == 11:
            return Part("Y", first)
    if not any(map(str.isalpha, text)):
        return None
    if month := _month(text):
        return Part("M", month)
    for month, pattern in zip((1, 7), _HALVES, strict=True):
        if pattern.fullmatch(text):
            return Part("H", month)
    quarter = quarter_named(text)
    for pattern in _QUARTERS:
        if (match := pattern.fullmatch(text)) and match["word"] in quarter_words():
            quarter = quarter or _NUMERALS.get(match["n"]) or int(match["n"])
    return Part("Q", 3 * quarter - 2) if quarter else None


def _month(text: str, bare: bool = False) -> int | None:
    match = re.fullmatch(r"(m?)(0?[1-9]|1[0-2])( ?[月월])?", text)
    if match and (bare or match[1] or match[3]):
        return int(match[2])
    return month_named(text)


@lru_cache(maxsize=1 << 16)
def _parse_date(text: str) -> Stamp | None:
    text = undressed(text)
    for kind, pattern in _PATTERNS:
        if (match := pattern.fullmatch(text)) and (stamp := _stamp(kind, match)):
            return stamp
    return None


def _stamp(kind: str, match: re.Match[str]) -> Stamp | None:
    parts = match.groupdict()
    year, note = int(parts["y"].lstrip("'")), Note.FISCAL if "fiscal" in parts else Note.NONE
    if year < 100:
        year += 2000 if 2000 + year <= datetime.date.today().year + 5 else 1900
        note = Note.SHORT_YEAR
    if year not in YEARS:
        return None
    month, day = int(parts.get("m", 1)), int(parts.get("d", 1))
    if "part" in parts:
        part = _parse_part(parts["part"])
        if part is None or (note is Note.SHORT_YEAR and not _takes_short_year(part, match)):
            return None
        kind, month = part.kind, 1 if part.kind == "Y" else part.month
    elif "name" in parts:
        month = month_named(parts["name"]) or 0
    elif "numeral" in parts:
        month = _NUMERALS[parts["numeral"]]
    elif "h" in parts:
        month = 6 * int(parts["h"]) - 5
    try:
        if "w" in parts:
            # A week belongs to the month of its Thursday.
            thursday = datetime.date.fromisocalendar(year, int(parts["w"]), 4)
            month, day = thursday.month, thursday.day
        datetime.date(year, *(sorted([month, day]) if kind == "?" else [month, day]))
    except ValueError:
        return None
    return Stamp(kind=kind, year=year, month=month, day=day, note=note)


def _takes_short_year(part: Part, match: re.Match[str]) -> bool:
    """Jan-20 and 20Q1 are dates, but 20-Jan may be a day, and K120 or 27年1月 anything."""
    if part.kind == "H":
        return bool(re.fullmatch(r"[12]h\W*\d\d|h[12]\W+\d\d|\d\d.?h[12]", match[0]))
    if part.kind == "Q":
        coded = re.fullmatch(r"[^q]\d{3}", match[0])
        return not coded and "年" not in match[0] and any(map(str.isalpha, match["part"]))
    return part.kind == "M" and match.start("part") == 0 and not re.search(r"\d", match["part"])
