"""Read numbers with flags, thousands separators and either decimal mark."""

import re
from collections.abc import Iterable
from functools import lru_cache

_MISSING = re.compile(
    r"|[-–—−.…:/*?_x]+|:\s*\(?@?[a-z]{1,3}\)?|[\[(][a-z:.]{1,2}[\])]"
    r"|#?n[./]?[ad]\.?|nan|<na>|null|none|missing|b\.?d\.?|k\.?a\.?|#nv"
    r"|#n/a\b.*|#[a-z/0]+[!?]",  # A spreadsheet's errors, and those of its add-ins.
    re.IGNORECASE,
)
# The letters leave out k, m and bn, which would change the size of the number.
_FLAG = r"(?!bn)[a-fiprsuvzn]{1,3}|[PRE]|\([A-Za-z]{1,3}\)|\[[A-Za-z0-9]{1,3}\]|[*†¹²³]+|[a-z]\)"
_DRESSED = re.compile(
    r"'?(?P<sign>[-+−–‑]?)\s?[$€£]?\s?(?P<inner>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[\s'’](?=[0-9]{3}))*)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf"(?P<trailing>-?)\s?[%$€£]?\s*(?:{_FLAG})?"
)
_UNSAFE = re.compile(
    r"\([\d., ]+\)|-?\d[\d., ]*(?:[km]|[bm]n|ml[nd]|mio|mrd|eur|usd|gbp|pln|zł)\.?", re.IGNORECASE
)
# Full-width digits and signs, as East Asian keyboards type them.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:_\d{3})+))(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:_\d{3})+))(?:,\d+)?"),
}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or holds a mark for no value."""
    return len(cell) < 80 and _MISSING.fullmatch(cell) is not None


def may_be_mark(cell: str) -> bool:
    """Whether words could stand for no value, as "1.2 trn" and "ca. 5" cannot."""
    return not re.match(r"\W*(?:[^\W\d]{1,5}\.? ?)?\d", cell)


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, though perhaps one that cannot be read safely."""
    return is_number(cell) or (len(cell) < 60 and _UNSAFE.fullmatch(cell) is not None)


def parse_number(cell: str, decimal: str) -> float | None:
    """The number in a cell, or None if there is none under this decimal mark."""
    return _parse(cell, decimal) if len(cell) < 60 else None


@lru_cache(maxsize=1 << 16)
def _parse(cell: str, decimal: str) -> float | None:
    match = _DRESSED.fullmatch(cell if cell.isascii() else cell.translate(_NARROW))
    if match is None:
        return None
    digits = re.sub(r"[\s'’]", "_", match["digits"])
    signs = match["sign"] + match["inner"] + match["trailing"]
    if len(signs) > 1 or not _FORMS[decimal].fullmatch(digits):
        return None
    digits = digits.replace("_", "").replace("," if decimal == "." else ".", "")
    value = float(digits.replace(",", ".") + (match["power"] or ""))
    return value if signs in ("", "+") else -value


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell needs: 1,5 needs the comma, but 1,500 needs neither."""
    marks = set()
    for cell in cells:
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        if (point is None) != (comma is None):
            marks.add("," if point is None else ".")
    return marks
