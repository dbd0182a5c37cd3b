"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.reading.grid import Grid, make_grid
from pymc_cycle.data.reading.numbers import is_number
from pymc_cycle.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñü", "ãõáâàçéêíóôú", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľô", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_SIGNS = "£€°–—’“”…\xa0"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def text_grid(data: bytes, encoding: str | None, name: str = "") -> Grid:
    """The cells of a delimited text file."""
    text = _INVISIBLE.sub("", decode(data, encoding)).rstrip("\0")
    text = unicodedata.normalize("NFC", text)
    if "\0" in text:
        raise InputError("The file is not text, or is damaged. Save it again as CSV or xlsx.")
    declared = re.match(r'"?sep=([,;|\t])"?[\r\n]', text)
    delimiter = declared[1] if declared else _find_delimiter(text)
    return make_grid(_rows(text, delimiter), name, delimiter)


def decode(data: bytes, encoding: str | None) -> str:
    """Text from bytes: by the option, a byte-order mark, UTF-8, or the likeliest code page."""
    encoding = encoding or _marked_encoding(data)
    if encoding:
        try:
            return data.decode(encoding)
        except (LookupError, ValueError):
            raise InputError(
                Phrase(
                    f"The file cannot be decoded as {encoding}. Name its encoding, as in ",
                    Option("encoding", "cp1250"),
                    ", or download it again.",
                )
            ) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="surrogateescape")
    # Mostly good UTF-8 with a few pasted bytes is not a code page.
    sample = text[:1_000_000]
    if len(re.findall("[\x80-\ud7ff\ufeff]", sample)) >= len(_STRAY_BYTE.findall(sample)) > 0:
        return _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), text)
    return data.removeprefix(codecs.BOM_UTF8).decode(_code_page(data), errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """The code page under which the accented letters best fit one language.

    A wrong choice garbles labels only: digits and separators are the same in all of them.
    """
    words = list(islice(re.finditer(rb"[\x80-\xff]+", data), 5000))
    high = b"".join(word[0][:50] for word in words)
    if len(high) > 3 * len(words):
        return "cp1251"  # Whole words outside ASCII.

    def fit(page: str) -> int:
        letters = Counter(high.decode(page, errors="replace").lower())
        return max(sum(letters[c] for c in alphabet + _SIGNS) for alphabet in _CODE_PAGES[page])

    return max(_CODE_PAGES, key=fit)


def _find_delimiter(text: str) -> str:
    """The delimiter under which the most text is dates and numbers."""
    lines = [line[:2000] for line in text[:500_000].splitlines() if line.strip()][:300]

    def score(delimiter: str) -> float:
        rows = (next(csv.reader([x], delimiter=delimiter, skipinitialspace=True)) for x in lines)
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
        count = sum(len(cell) for cell in cells if is_number(cell) or parse_date(cell))
        # Spaces also occur inside dates and numbers, so they are the last resort.
        return count / 10 if delimiter == " " else count

    return max("\t;,| ", key=score)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallowed_rows(row, delimiter):
                raise csv.Error("a quotation mark is never closed")
            yield line, [sys.intern(_plain(cell.strip())) for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} cannot be split into cells ({error}). Correct its quotation marks."
        ) from error


def _plain(cell: str) -> str:
    """Remove the ="..." that keeps a spreadsheet from converting a cell."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    lines = (line for cell in row for line in cell.split("\n")[1:] if delimiter in line)
    return delimiter != " " and any(
        is_number(line.rstrip(delimiter).rpartition(delimiter)[2].strip(' "'))
        or parse_date(line.partition(delimiter)[0].strip(' "'))
        for line in lines
    )
