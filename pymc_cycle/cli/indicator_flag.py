"""The words of one ``--indicator``: a file, the terms that select a series, and settings."""

import argparse
import os
import re
from dataclasses import dataclass, field
from typing import Any

from pymc_cycle.advice import Option, pieces

HELP = (
    "a series that shares the cycle and gives a nowcast; repeat it for each. Its words are terms, "
    "as for --select, after a file if it is not FILE: --indicator INDPRO --indicator jobs.csv "
    "Germany. Terms that name different series give one each: --indicator INDPRO UNRATE. "
    "A file alone gives all its series. Optional words: name=TEXT, log=yes|no, "
    "trend=growing|wandering|stable, seasonal=yes|no, and the reading flags, as resample=monthly"
)
HELP_IN_UPDATE = (
    "where an indicator is now, in the words of fit's --indicator; a file alone gives those of the "
    "fit's that it holds. The rest are read from FILE or from the local files that they came from"
)
_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}
_FREQUENCIES = "monthly", "quarterly", "annual"
# What each word may be. None allows any text.
_SETTINGS: dict[str, Any] = {
    "log": _YES_OR_NO,
    "seasonal": _YES_OR_NO,
    "trend": ("growing", "wandering", "stable"),
}
READER: dict[str, Any] = {
    **dict.fromkeys(("start", "end", "encoding", "column", "first_date")),
    "resample": _FREQUENCIES,
    "frequency": _FREQUENCIES,
    "growth": ("yoy", "period"),
    "dayfirst": _YES_OR_NO,
    "decimal": (".", ","),
    "duplicates": ("first", "last", "mean"),
}
_SUFFIX = r"\.(?:csv|tsv|txt|xls[xmb]?|ods|dta|zip|gz)"
_ADDRESS = re.compile(r"\s*[a-z][a-z0-9+]+://", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """An indicator to read. Without a ``file`` it is in the headline's."""

    file: str = ""
    select: tuple[str, ...] = ()
    name: str = ""
    reader: dict[str, Any] = field(default_factory=dict)  # other arguments of `read_series`
    settings: dict[str, Any] = field(default_factory=dict)  # those of `Indicator`

    def __str__(self) -> str:
        return self.name or " ".join(self.select) or shown(self.file)


def is_remote(file: str) -> bool:
    """An address, or a path that names another computer."""
    return bool(_ADDRESS.match(file) or re.match(r"\s*[\\/]{2}", file))


def shown(file: str) -> str:
    """An address without what may hold a key or a password."""
    return re.sub(r"(?<=://)[^/?#]*@|[?#].*", "", file) if _ADDRESS.match(file) else file


def in_words(text: str) -> str:
    """A message of the reader, with its advice as the words of ``--indicator``."""
    return "".join(x if isinstance(x, str) else _word(x) for x in pieces(text))


def _word(option: Option) -> str:
    if option.name == "select":
        return "the words after --indicator"
    if option.name not in READER:
        return option.command
    value = {...: "...", True: "yes", False: "no"}.get(option.value, option.value)
    return f"{option.name.replace('_', '-')}={value} after --indicator"


class Collect(argparse.Action):
    """Append the `Wanted` that the flag's words describe."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        try:
            wanted = parse(values)
        except ValueError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or ()), wanted])


def parse(words: list[str]) -> Wanted:
    terms, given = [], {}
    allowed = _SETTINGS | READER | {"name": None, "file": None}
    for word in words:
        key, is_pair, value = word.partition("=")
        if is_pair and (key := key.replace("-", "_")) in allowed:
            given[key] = _checked(key, value, allowed[key])
        elif not word.strip():
            raise ValueError("a word is empty")
        else:  # a heading and its value, as in geo=DE, is a term too
            terms.append(word)
    file = given.pop("file", "")
    if terms and not file:
        file, terms = _file_and_terms(*terms)
    if not file and not terms and "column" not in given:
        raise ValueError("name a series or a file, as in --indicator INDPRO")
    return Wanted(
        file=file,
        select=tuple(terms),
        name=given.get("name", ""),
        reader={key: x for key, x in given.items() if key in READER},
        settings={key: x for key, x in given.items() if key in _SETTINGS},
    )


def _checked(key: str, value: str, options: Any) -> Any:
    if options is None and value.strip():
        return value.strip()
    if options is None or value.lower() not in options:
        expected = f"one of {', '.join(options)}" if options else "a value"
        raise ValueError(f"{key}= takes {expected}, not {value!r}")
    return options[value.lower()] if isinstance(options, dict) else value.lower()


def _file_and_terms(first: str, *rest: str) -> tuple[str, list[str]]:
    if _ADDRESS.match(first) or re.search(f"{_SUFFIX}$", first, re.IGNORECASE):
        return first, list(rest)
    if joined := re.fullmatch(f"(.+{_SUFFIX}):(.+)", first, re.IGNORECASE):
        return joined[1], [joined[2], *rest]
    # A bare word is a series, even if some file in the folder has that name.
    is_file = re.search(r"[./\\]", first) and os.path.isfile(first)  # noqa: PTH113 (never raises)
    return (first, list(rest)) if is_file else ("", [first, *rest])


def lag(text: str) -> tuple[str | None, int]:
    """Of one series, or without a name of all the others."""
    name, _, months = text.rpartition("=")
    if not months.isdecimal():
        raise argparse.ArgumentTypeError(
            f"give whole months, for one series as in GDP=2 or for all as in 1, not {text!r}"
        )
    return name or None, int(months)
