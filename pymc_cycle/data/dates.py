"""Recognise one written year, quarter, month or day."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Stamp(NamedTuple):
    """A date as it was written.

    ``kind`` is "Y", "Q", "M" or "D"; "?" for 01/02/2020, where ``month`` and ``day`` may be
    swapped; or "H" and "W" for half-years and weeks. ``month`` is the period's first month.
    """

    kind: str
    year: int
    month: int = 1
    day: int = 1
    short_year: bool = False


# English, German, French, Spanish, Italian, Portuguese, Dutch and Polish, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus sierpien sierpnia",
    "september septembre septiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro grudzien grudnia",
)
_PREFIXES = {
    (name[:length], month)
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_MONTHS = {prefix: month for prefix, month in _PREFIXES if prefix != "jui"}  # juin or juillet
ROMAN = {
    numeral: number
    for number, numeral in enumerate(
        ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1
    )
}

_SEP = r"[-/._:, ]{0,3}"
_YEAR = r"(?P<y>[12]\d{3})"
_ANY_YEAR = r"(?P<y>[12]\d{3}|'?\d\d)"
_QUARTER_WORD = r"(?:q|t|k|qtr|quarter|quartal|trim|trimestre|kw|kwartal|kv|kvartal|vj)"
_QUARTER_NUMBER = r"(?P<q>0?[1-4]|iv|i{1,3})(?:st|nd|rd|th|er|e|eme|o)?"
_QUARTERS = (f"{_QUARTER_WORD}{_SEP}{_QUARTER_NUMBER}", f"{_QUARTER_NUMBER}{_SEP}{_QUARTER_WORD}")
_NAME = r"(?P<name>[a-z]{3,12})"
_NUMERAL = f"(?P<numeral>{'|'.join(ROMAN)})"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_TIME = r"(?:(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-][\d:]{2,5})?)?"
_PATTERNS = [
    (kind, re.compile(pattern, re.ASCII))
    for kind, pattern in [
        ("Y", rf"(?:x|yr?|fy ?)?{_YEAR}(?:\.0|-?a1?| ?\[yr\d{{4}}\])?"),
        ("D", rf"{_YEAR}(?:[-/]|\. ?)(?P<m>\d\d?)(?:[-/]|\. ?)(?P<d>\d\d?)\.?{_TIME}"),
        ("D", rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d){_TIME}"),
        ("M", rf"{_YEAR}(?:[-/_: ]|{_SEP}mm?)(?P<m>\d\d?)"),
        ("M", rf"{_YEAR}[.:]?(?P<m>\d\d)"),
        ("M", rf"m?(?P<m>\d\d?)[-/. ]{_YEAR}"),
        *[("Q", f"{_ANY_YEAR}{_SEP}{quarter}\\.?") for quarter in _QUARTERS],
        *[("Q", f"{quarter}{_SEP}{_ANY_YEAR}") for quarter in _QUARTERS],
        ("M", f"{_YEAR}[-/. ]{_NUMERAL}"),
        ("M", f"{_NUMERAL}[-/. ]{_YEAR}"),
        ("Q", f"{_NAME} ?- ?(?P<until>[a-z]{{3,12}}){_SEP}{_YEAR}"),
        ("M", f"{_YEAR}{_SEP}{_NAME}\\.?"),
        ("M", f"{_NAME}{_SEP}{_ANY_YEAR}"),
        ("D", rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_ANY_YEAR}{_TIME}"),
        ("?", rf"(?P<m>\d\d?)[-/](?P<d>\d\d?)[-/]{_ANY_YEAR}{_TIME}"),
        ("D", f"{_DAY}{_SEP}{_NAME}{_SEP}{_ANY_YEAR}{_TIME}"),
        ("D", f"{_NAME}{_SEP}{_DAY}[-/, ]{{1,2}}{_ANY_YEAR}{_TIME}"),
        ("D", f"{_YEAR}{_SEP}{_NAME}{_SEP}{_DAY}{_TIME}"),
        ("H", f"{_YEAR}{_SEP}[hsb](?P<h>[12])"),
        ("W", rf"{_YEAR}{_SEP}w(?P<w>\d\d?)"),
    ]
]
_FOOTNOTE = re.compile(r"(?: ?\*+| ?\([a-z0-9]\)| ?\[[a-z0-9]\]| [a-z0-9]\)| [pre])$")
_DASHES = str.maketrans("‐‑‒–—−", "------")


def fold(text: str) -> str:
    """Lower-case text without accents or spare spaces, for comparing labels."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.translate(_DASHES))
        text = "".join(c for c in text if not unicodedata.combining(c))
        text = text.replace("ł", "l").replace("Ł", "l")
    return " ".join(text.casefold().split())


def parse_part(text: str) -> tuple[str, int] | None:
    """A quarter or month named without its year: ("Q", 2) for "Q2", ("M", 5) for "May"."""
    return _parse_part(text) if 2 <= len(text) <= 24 else None


@lru_cache(maxsize=1 << 12)
def _parse_part(text: str) -> tuple[str, int] | None:
    text = _FOOTNOTE.sub("", fold(text)).rstrip(".")
    if text in _MONTHS:
        return "M", _MONTHS[text]
    if match := re.fullmatch(r"m(0?[1-9]|1[0-2])", text):
        return "M", int(match[1])
    for pattern in _QUARTERS:
        if match := re.fullmatch(pattern, text):
            return "Q", ROMAN.get(match["q"]) or int(match["q"])
    return None


def parse_date(text: str) -> Stamp | None:
    """The date that ``text`` spells, or None."""
    return _parse_date(text) if 4 <= len(text) <= 48 else None


@lru_cache(maxsize=1 << 16)
def _parse_date(text: str) -> Stamp | None:
    text = _FOOTNOTE.sub("", fold(text))
    for kind, pattern in _PATTERNS:
        if (match := pattern.fullmatch(text)) and (stamp := _stamp(kind, match.groupdict())):
            return stamp
    return None


def _stamp(kind: str, parts: dict[str, str]) -> Stamp | None:
    year = int(parts["y"].lstrip("'"))
    short = year < 100
    if short:
        year += 2000 if 2000 + year <= datetime.date.today().year + 5 else 1900
    if not 1500 <= year <= 2200:
        return None
    month, day = int(parts.get("m", 1)), int(parts.get("d", 1))
    if "name" in parts:
        month = _MONTHS.get(parts["name"], 0)
        if "until" in parts and (month % 3 != 1 or _MONTHS.get(parts["until"]) != month + 2):
            return None
    elif "numeral" in parts:
        month = ROMAN[parts["numeral"]]
    elif "q" in parts:
        month = 3 * (ROMAN.get(parts["q"]) or int(parts["q"])) - 2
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
    return Stamp(kind, year, month, day, short)
