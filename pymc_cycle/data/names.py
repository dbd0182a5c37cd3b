"""The names of months, quarters and years in many languages, from Babel."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from babel import Locale
from babel.units import format_unit

# Statistics offices shorten these languages' months in more ways than Babel lists.
_SHORTENED = ("en", "de", "de_AT", "fr", "es", "it", "pt", "nl", "pl")
# Croatian is left out: its listopad and lip are other months in Polish and Czech.
LANGUAGES = (
    *_SHORTENED,
    *("sv", "da", "no", "fi", "is", "et", "lv", "lt", "cs", "sk", "sl", "hu", "ro", "bg", "el"),
    *("ru", "uk", "tr", "ca", "id", "vi", "ja", "zh", "ko"),
)
_PUNCTUATION = str.maketrans("‐‑‒–—−‘’“”„", '------\'\'"""')


def fold(text: str) -> str:
    """Lower-case text without accents or spare spaces, for comparing labels."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.translate(_PUNCTUATION))
        text = "".join(c for c in text if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", text).replace("ł", "l").replace("Ł", "l")
    return " ".join(text.casefold().split())


def month_named(text: str) -> int | None:
    """The month, from 1, that a folded name stands for."""
    return _months().get(_key(text))


def quarter_named(text: str) -> int | None:
    """The quarter, from 1, that a folded name such as "2. quartal" stands for."""
    return _quarters().get(_key(text))


@cache
def quarter_words() -> frozenset[str]:
    """The words and letters for a quarter, without its number."""
    runs = (re.findall(r"[^\W\d]+", name) for name, number in _names("quarters") if number == 1)
    words = {max(found, key=len) for found in runs if found} - {"i"}
    return frozenset(words | {"qtr", "qrt", "kv", "vj", "tw", "季", "四半期"})


@cache
def unit_words(unit: str) -> frozenset[str]:
    """The words for "year", "quarter" or "month"."""
    ones = (format_unit(1, f"duration-{unit}", "long", locale=code) for code in LANGUAGES)
    return frozenset(fold(one.replace("1", "")) for one in ones)


def _key(text: str) -> str:
    return text.replace(".", "").replace(" ", "")


def _names(what: str, languages: Iterable[str] = LANGUAGES) -> Iterator[tuple[str, int]]:
    for code in languages:
        names = getattr(Locale.parse(code), what)
        for context in ("format", "stand-alone"):
            for width in ("abbreviated", "wide"):
                yield from ((fold(name), n) for n, name in names[context][width].items())


def _unambiguous(names: Iterable[tuple[str, int]]) -> dict[str, int]:
    meanings = defaultdict(set)
    for name, number in names:
        meanings[_key(name)].add(number)
    return {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}


@cache
def _months() -> dict[str, int]:
    names = [*_names("months", _SHORTENED), ("maerz", 3), ("mrz", 3)]
    starts = ((name[:k], month) for name, month in names for k in range(3, len(name) + 1))
    months = _unambiguous(starts) | _unambiguous(_names("months"))
    months.pop("avg", None)  # Slovenian for August, but nearly always an average.
    return months


@cache
def _quarters() -> dict[str, int]:
    return _unambiguous(_names("quarters"))
