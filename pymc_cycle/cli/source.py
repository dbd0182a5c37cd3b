"""Reading the series of a command, with the reader's doubts, and giving a fit its title."""

import datetime
import re
import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
from babel import Locale
from babel.core import get_global

import pymc_cycle as pc
from pymc_cycle.advice import Option, Phrase, for_commands, message_of
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import reader_options
from pymc_cycle.cli.indicator_flag import in_words
from pymc_cycle.data.frequency import fill_gaps, periods_per_year
from pymc_cycle.data.reading.files import File
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.options import Options
from pymc_cycle.data.reading.read import empty_series
from pymc_cycle.report.about import GROWTH_UNITS, About

_ACRONYMS = {"gdp", "gnp", "gva", "cpi", "pmi", "us", "uk", "eu", "sa", "nsa", "oecd", "fred"}
_SAYS_NOTHING = {"data", "download", "export", "file", "input", "series", "table", "values"}
_SAYS_NOTHING |= {"value", "obs_value"}
# About half the codes of the US states are also those of countries.
_SHARE_OF_COUNTRIES = 0.7
# The other options of the reader describe one series.
_OF_THE_FILE = ("dayfirst", "decimal", "duplicates", "encoding")
# The files that this command names, each fetched once. A saved fit's own is never among them.
_opened: dict[str, File] = {}


def given_reader(args: Namespace) -> dict[str, Any]:
    """The arguments of `read_series` that the flags give."""
    terms = [term for group in args.select or () for term in group]
    options = {"select": terms or None} | reader_options(args)
    return {name: value for name, value in options.items() if value is not None}


def read(file: str, reader: dict[str, Any]) -> tuple[pd.Series, About]:
    """The series, and what there is to say about it before any flag."""
    _opened.clear()
    source = _open(file)
    y, doubts = _read(source, reader)
    about = About(
        title=default_title(str(y.name), file, reader),
        units=GROWTH_UNITS.get(reader.get("growth", ""), ""),
        file=source.name,
        reader=reader,
        doubts=doubts,
        fitted=datetime.date.today().isoformat(),
    )
    if about.units:  # the file's label describes the levels, often with their unit
        y.name = f"{y.name}, {about.units}"
    _tell(y)
    return y, about


def on_calendar(y: pd.Series, index: pd.Index) -> pd.Series:
    """One or two values dated by a day or a month, too few to show a frequency, take the fit's."""
    known = y.dropna()
    if len(known) > 2 or not isinstance(index, pd.PeriodIndex):
        return y
    step = periods_per_year(y.index) // periods_per_year(index)
    if step < 2 or (known.index[-1] - known.index[0]).n % step:
        return y
    y = fill_gaps(known.set_axis(known.index.asfreq(index.freq)))
    console.tell(f"The dates show no frequency. As in the fit, the last is {y.index[-1]}.")
    return y


def read_other(
    select: str | list[str] | None, about: About, file: str | None = None, **options: Any
) -> tuple[pd.Series, About]:
    """One more series on its own dates, and ``about`` with the reader's doubts about it.

    It follows `read`, and by default the series is in the same file.
    """
    source, reader = other_file(file, about)
    y, doubts = _read(source, reader | options | {"select": select}, say=in_words)
    _tell(y)
    return y, replace(about, doubts=about.doubts | doubts)


def other_file(file: str | None, about: About) -> tuple[File, dict[str, Any]]:
    """Opened once, and if it is the first file, with the arguments that hold for all of it."""
    first = next(iter(_opened.values()))
    source = first if file in (None, about.file) else _open(str(file))
    kept = _OF_THE_FILE if source is first else ()
    return source, {name: x for name, x in about.reader.items() if name in kept}


def read_many(
    file: str, select: Any, options: dict[str, Any]
) -> tuple[dict[str, pd.Series], dict[str, About], str]:
    """Several series by name, what there is to say about each, and about any left out."""
    _opened.clear()
    source, reader = _open(file), {name: x for name, x in options.items() if x is not None}
    table, doubts = _read(source, reader | {"select": select}, pc.read_table)
    series = {str(name): y for name, y in table.items()}
    console.tell(f"Read {len(series)} series.")
    countries = any(map(_territory, series)) and _of_countries(source, reader)
    left_out = next((text for text in doubts if text.startswith("Left out")), "")
    doubts.pop(left_out, None)
    # A doubt that opens with a series' name is its own, and any other is about the whole file.
    owners = {x: next((y for y in series if x.startswith(quote(y))), None) for x in doubts}
    abouts = {
        name: About(
            title=(countries and _territory(name)) or name,
            units=GROWTH_UNITS.get(reader.get("growth", ""), ""),
            file=source.name,
            reader=reader | {"select": [name]},
            doubts={
                text: advice for text, advice in doubts.items() if owners[text] in (name, None)
            },
            fitted=datetime.date.today().isoformat(),
        )
        for name in series
    }
    return series, abouts, left_out


def empty_ones(file: str, select: Any, options: dict[str, Any]) -> dict[str, str]:
    """After `read_many`: each series that it left out as empty, with the cause and the remedy."""
    cause = Phrase(
        "The series has no values in the file. Fill it in or delete it, or name the others with ",
        Option("select"),
        ".",
    )
    return dict.fromkeys(empty_series(_open(file), select, Options.among(options)), cause)


def read_alike(file: str, select: Any, options: dict[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """Several series of one frequency, and what the reader doubts."""
    table, doubts = _read(File(file), options | {"select": select}, pc.read_table)
    if isinstance(table, dict):
        examples = {y.index.freqstr: repr(name) for name, y in table.items()}
        raise pc.InputError(
            f"{File(file).name}: The series {' and '.join(examples.values())} differ in "
            "frequency. Choose some with --select, or set --resample."
        )
    return table, list(doubts)


def _open(file: str) -> File:
    return _opened.setdefault(file, File(file))


def _read(
    file: File, reader: dict[str, Any], how: Any = None, say: Callable[[str], str] = for_commands
) -> tuple[Any, dict[str, str]]:
    """The series, and each thing that the reader doubts with its advice."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", pc.CycleWarning)
        y = (how or pc.read_series)(file, **reader)
    doubts = {}
    for warning in caught:
        if not issubclass(warning.category, pc.CycleWarning):
            warnings.warn(warning.message, stacklevel=2)
            continue
        text = message_of(warning.message)
        warnings.warn(say(text), pc.CycleWarning, stacklevel=2)
        found = str(text.parts[0] if isinstance(text, Phrase) else text)
        doubts[found] = say(text).removeprefix(found).strip()
    return y, doubts


def _tell(y: pd.Series) -> None:
    console.tell(f"Read {y.name}: {y.count()} values, {y.index[0]} to {y.index[-1]}.")


def labelled(about: About, args: Namespace) -> About:
    """With the title and the units of the flags."""
    units = about.units if args.units is None else args.units
    return replace(about, title=args.title or about.title, units=units)


def topic(file: str) -> str:
    """The words of a file's name."""
    return _in_words(File(file).stem)


def _in_words(code: str) -> str:
    words = re.split(r"[\s_-]+", code.strip("_-"))
    text = " ".join(word.upper() if word.lower() in _ACRONYMS else word for word in words)
    return text[:1].upper() + text[1:] or code


def default_title(name: str, file: str, reader: dict[str, Any]) -> str:
    """The series' name if it is a phrase. A word or a code gains the words of the file's name."""
    stem, words = File(file).stem, topic(file)
    if name == stem or name.lower() in _SAYS_NOTHING:
        return words
    if " " in name:
        return name
    if "select" in reader and (country := _territory(name)) and _of_countries(_open(file), reader):
        name = country
    own = _in_words(name) if name.islower() else name
    if stem.lower() in _SAYS_NOTHING or set(words.lower().split()) <= set(own.lower().split()):
        return own
    if name.islower():
        return f"{words}: {own if own[:2].isupper() else own[0].lower() + own[1:]}"
    return f"{words} ({name})" if name.isupper() else f"{name}: {words}"


def _of_countries(file: File, reader: dict[str, Any]) -> bool:
    """Whether most of its series have a country's code. Alone, "SA" need not be Saudi Arabia."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they would be about the other series
            codes = list(pc.read_table(file, **reader | {"select": None, "growth": None}))
    except pc.InputError:
        return False
    known = sum(bool(_territory(str(other))) for other in codes)
    return known >= max(2, _SHARE_OF_COUNTRIES * len(codes))


def _territory(code: str) -> str | None:
    if not re.fullmatch("[A-Z]{2,3}", code):
        return None
    short, *others = get_global("territory_aliases").get(code, [code])
    return None if others else Locale("en").territories.get(short)
