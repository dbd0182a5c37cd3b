"""Turn a file's bytes into text."""

import codecs
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñü", "ãõáâàçéêíóôú", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľô", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "cp1254": ("çğıöşüi̇",),
}
_ALPHABETS = ("cp1251", "cp1253")
_EAST_ASIAN = ("gb18030", "cp932", "cp949", "cp950", "euc_jp")
_CALENDAR = re.compile("年|月|日期|季|四半期|时间|時点|년|월|분기|시점")
_SIGNS = "£€°–—’“”…\xa0"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str | None, terms: Sequence[str] = ()) -> str:
    """Text by the option, a byte-order mark, UTF-8, or the likeliest code page.

    ``terms`` are words that the user expects in it.
    """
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
        sample = data[:1_000_000].decode("utf-8", errors="surrogateescape")
    # Mostly good UTF-8 with a few pasted bytes is not a code page.
    if len(re.findall("[\x80-\ud7ff\ufeff]", sample)) >= len(_STRAY_BYTE.findall(sample)):
        text = data.decode("utf-8", errors="surrogateescape")
        if not sample.isascii():
            return _STRAY_BYTE.sub(_as_western, text)
    return data.removeprefix(codecs.BOM_UTF8).decode(_code_page(data, terms), errors="replace")


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) & 255]).decode("cp1252", "replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def _code_page(data: bytes, terms: Sequence[str]) -> str:
    """A wrong choice garbles words only: digits and separators are the same in all of them."""
    tokens = re.finditer(rb"[\x40-\xff]{1,200}", data[:20_000_000])
    words = list(islice((token[0] for token in tokens if not token[0].isascii()), 5000))
    high = re.sub(rb"[\x00-\x7f]", b"", b"".join(words))

    def spells_terms(page: str) -> int:
        spelled = (term.encode(page, errors="replace") for term in terms if not term.isascii())
        return sum(b"?" not in term and term in data for term in spelled)

    def spells_years(page: str) -> bool:
        year = ("년" if page == "cp949" else "年").encode(page, errors="ignore")
        return bool(year and re.search(rb"\d" + re.escape(year), data[:100_000]))

    def fit(page: str) -> int:
        letters = Counter(high.decode(page, errors="replace").lower())
        return max(sum(letters[c] for c in set(own + _SIGNS)) for own in _LATIN[page])

    # A few accented letters are too little for charset-normalizer, but enough for an alphabet.
    pages = sorted(_LATIN, key=fit, reverse=True)
    if len(high) >= 2 * len(words) > 0 and len(high) > 0.5 * sum(map(len, words)):
        pages = [*_likely_scripts(b" ".join(dict.fromkeys(words)), high), *pages]
    pages += [*_ALPHABETS, *_EAST_ASIAN]
    return max(pages, key=lambda page: (spells_terms(page), spells_years(page)))


def _likely_scripts(words: bytes, high: bytes) -> list[str]:
    """The pages for whole words outside ASCII: first those that find the calendar's words."""
    import charset_normalizer  # Few files need it.

    def ranked(pages: Sequence[str]) -> list[str]:
        matches = charset_normalizer.from_bytes(words, cp_isolation=list(pages), threshold=1.0)
        return [match.encoding for match in matches]

    pages = ranked(_EAST_ASIAN)
    # Cyrillic and Greek letters fill the last 64 codes, and East Asian bytes spread further.
    alphabetic = sum(byte >= 0xC0 for byte in high) > 0.85 * len(high)
    pages = [*ranked(_ALPHABETS), *pages] if alphabetic else pages
    return sorted(pages, key=lambda page: not _CALENDAR.search(words.decode(page, "replace")))
