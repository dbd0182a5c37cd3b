"""Reading the indicators of a command, and finding those of a saved fit again."""

import os
import re
import shlex
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.advice import message_of
from pymc_cycle.cli import console, source
from pymc_cycle.cli.indicator_flag import Wanted, in_words, is_remote, shown
from pymc_cycle.data.spans import period_of
from pymc_cycle.errors import InputError
from pymc_cycle.report.about import About


@dataclass(frozen=True, eq=False)
class Found:
    """An indicator as it was read, under the name in its file."""

    wanted: Wanted
    series: pd.Series
    doubts: dict[str, str]

    @property
    def name(self) -> str:
        return self.wanted.name or str(self.series.name)

    @property
    def origin(self) -> dict[str, Any]:
        """What `About` keeps. A later update takes all dates, as it does of the headline."""
        reader = {key: x for key, x in self.wanted.reader.items() if key != "end"}
        where = {"file": shown(self.wanted.file), "select": list(self.wanted.select)}
        return {"name": self.name, "label": str(self.series.name), **where, "reader": reader}


def read(flags: Sequence[Wanted], headlines: Sequence[str], about: About) -> list[Found]:
    """The indicators of a new model, each under a name of its own."""
    found = [one for wanted in flags for one in _expand(wanted, about, headlines)]
    counts = Counter([*headlines, *(x.name for x in found)])
    # Files with a column for each country all call their series "DE".
    found = [
        _named(x, f"{PurePath(shown(x.wanted.file)).stem} {x.name}")
        if counts[x.name] > 1 and x.wanted.file and not x.wanted.name
        else x
        for x in found
    ]
    _refuse_namesakes(found, headlines)
    return found


def given(found: Sequence[Found]) -> dict[str, Any]:
    """As ``indicators=`` takes them."""
    return {x.name: pc.Indicator(x.series, **x.wanted.settings) for x in found}


def noted(about: About, found: Sequence[Found]) -> About:
    """With the indicators' sources, and the reader's doubts about them."""
    doubts = {
        text if x.name in text else f"{x.name}: {text}": advice
        for x in found
        for text, advice in x.doubts.items()
    }
    return replace(about, indicators=[x.origin for x in found], doubts=about.doubts | doubts)


def files(found: Sequence[Found]) -> list[Path]:
    """Those that the results must not replace."""
    return [Path(x.wanted.file) for x in found if x.wanted.file and not is_remote(x.wanted.file)]


def until_end(y: Any, about: About) -> Any:
    """Without a period that ``--end`` cuts short: its value came out later."""
    if not (end := about.reader.get("end")) or not isinstance(y.index, pd.PeriodIndex):
        return y
    last = period_of(y.index, end).asfreq("M", "end")
    if len(y) == 1 or y.index[-1].asfreq("M", "end") <= last:
        return y
    console.tell(f"{y.name} for {y.index[-1]} is left out, as that period ends after --end.")
    return y.iloc[:-1]


def read_again(
    flags: Sequence[Wanted], names: Sequence[str], before: About, about: About
) -> list[Found]:
    """The indicators of a saved fit: from where the flags say, or else from where they were."""
    if flags and not names:
        raise InputError(
            "The earlier fit has no indicators, and an update keeps its model. Drop --indicator, "
            "or use pymc-cycle fit."
        )
    kept = {x["name"]: x for x in before.indicators}
    # A fit from Python knows only the names.
    saved = {name: kept.get(name, {"name": name, "label": name}) for name in names}
    found = []
    for wanted in flags:
        if wanted.select or wanted.name:
            earlier = saved.get(wanted.name, {})
            wanted = replace(wanted, reader=earlier.get("reader", {}) | wanted.reader)
            found += [_as_saved(x, saved) for x in _expand(_with_terms(wanted, earlier), about)]
    for wanted in flags:
        if not wanted.select and not wanted.name:
            taken = {x.name for x in found}
            found += _in_new_file(
                wanted, [x for x in saved.values() if x["name"] not in taken], about
            )
    _refuse_namesakes(found, [])
    by_name = {x.name: x for x in found}
    return [by_name.get(name) or _from_before(saved[name], before, about) for name in names]


def _named(found: Found, name: str) -> Found:
    return replace(found, wanted=replace(found.wanted, name=name))


def _refuse_namesakes(found: Sequence[Found], headlines: Sequence[str]) -> None:
    for name, count in Counter(x.name for x in found).items():
        if count > 1 or name in headlines:
            other = "another indicator" if count > 1 else "the headline"
            raise InputError(
                f"Indicator {name!r} has the name of {other}. Give each series once, or tell "
                "them apart by a word such as name=production after --indicator."
            )


@contextmanager
def _about(wanted: Wanted) -> Iterator[None]:
    """Name the indicator, and turn advice about the headline's flags into its own words."""
    try:
        yield
    except InputError as error:
        text = in_words(message_of(error))
        raise InputError(f"Indicator {str(wanted)!r}: {text}") from None


def _one(wanted: Wanted, about: About) -> Found:
    with _about(wanted):
        bare = replace(about, doubts={})
        y, told = source.read_other(
            list(wanted.select) or None, bare, wanted.file or None, **_options(wanted, about)
        )
    return Found(wanted, y if "end" in wanted.reader else until_end(y, about), told.doubts)


def _options(wanted: Wanted, about: About) -> dict[str, Any]:
    """``--end`` holds for all series, or the indicators would run on for years."""
    return {"end": about.reader.get("end")} | wanted.reader


def _names(wanted: Wanted, about: About, select: Any) -> list[str]:
    """Of the series that match, without a word to the user."""
    file, options = source.other_file(wanted.file or None, about)
    with warnings.catch_warnings(action="ignore"), _about(wanted):
        table = pc.read_table(file, select, **options | wanted.reader)
    return list(map(str, table))


def _expand(wanted: Wanted, about: About, headlines: Sequence[str] = ()) -> list[Found]:
    """The series that the words name; or all of a file; or one for each word, if none has all."""
    try:
        return [_one(wanted, about)]
    except InputError as error:
        if wanted.name or len(wanted.select) == 1:
            raise
        try:
            groups = [_names(wanted, about, term) for term in wanted.select or [None]]
        except InputError:
            raise error from None
        names = [name for group in groups for name in group]
        if len(set(names)) < 2 or (wanted.select and len(names) > len(wanted.select)):
            raise
    if wanted.file == about.file and not wanted.select:
        names = [name for name in names if name not in headlines]
    if len(names) > _most():
        raise InputError(
            f"Indicator {str(wanted)!r}: that gives {len(names)} series, and the model takes at "
            f"most {_most()}. Name a few after the file, such as {shlex.join(names[:2])}."
        )
    return [_one(replace(wanted, select=(name,)), about) for name in names]


def _most() -> int:
    from pymc_cycle.models.joint.indicator import MOST_INDICATORS  # Numba is slow to import

    return MOST_INDICATORS


def _with_terms(wanted: Wanted, saved: dict[str, Any]) -> Wanted:
    return replace(wanted, select=wanted.select or tuple(saved.get("select", ())))


def _as_saved(found: Found, saved: dict[str, dict]) -> Found:
    """Under the name that the fit has for it."""
    alike = [name for name, x in saved.items() if x["label"] == found.name]
    if len(alike) > 1:
        alike = [name for name in alike if _same_file_name(saved[name], found.wanted)]
    if found.name in saved and (found.wanted.name or alike in ([], [found.name])):
        return found
    if len(alike) == 1 and not found.wanted.name:
        return _named(found, alike[0])
    raise _stranger(found.name, list(saved))


def _same_file_name(saved: dict[str, Any], wanted: Wanted) -> bool:
    """What tells apart series that are called alike in two files."""
    return PurePath(saved.get("file", "")).name == PurePath(shown(wanted.file)).name


def _stranger(name: str, known: list[str]) -> InputError:
    return InputError(
        f"Indicator {name!r} is none of the fit's: {', '.join(map(repr, known))}. If it is one of "
        f"them, say which, as in {shlex.quote(f'name={known[0]}')} after --indicator. To add one, "
        "use pymc-cycle fit."
    )


def _in_new_file(wanted: Wanted, saved: list[dict], about: About) -> list[Found]:
    """Those of the ``saved`` indicators that a file holds."""
    held = {}
    for x in saved:
        one = replace(wanted, name=x["name"], reader=x.get("reader", {}) | wanted.reader)
        terms = tuple(x.get("select") or [x["label"]])
        with suppress(InputError):
            held[x["name"]] = replace(one, select=terms), tuple(_names(one, about, [terms]))
    if len({names for _, names in held.values()}) < len(held):
        same = [x["name"] for x in saved if _same_file_name(x, wanted)]
        held = {name: x for name, x in held.items() if name in same}
    if held:
        return [_one(one, about) for one, _ in held.values()]
    if not saved:
        raise InputError(f"Indicator {str(wanted)!r}: the other flags give all the fit's. Drop it.")
    _names(wanted, about, None)  # if the file cannot be read, that is the cause
    raise _stranger(str(wanted), [x["name"] for x in saved])


def _from_before(saved: dict[str, Any], before: About, about: About) -> Found:
    name, file = saved["name"], saved.get("file", "")
    remedy = f"Say where it is now, with --indicator FILE {shlex.quote(f'name={name}')}."
    if is_remote(file):  # a saved fit may be anyone's
        raise InputError(
            f"Indicator {name!r} came from {file}, and an address in a saved fit is never fetched. "
            f"{remedy} FILE may be an address."
        )
    if file and not (file := _place(file, before.file, about.file)):
        raise InputError(f"Indicator {name!r} came from {saved['file']}, which is gone. {remedy}")
    terms = tuple(saved.get("select", [name]))
    wanted = Wanted(file=file, select=terms, name=name, reader=saved.get("reader", {}))
    try:
        return _one(wanted, about)
    except InputError as error:
        cause = re.split(r" (?=Did you mean|Choose with)", str(error))[0]
        raise InputError(f"{cause} An update needs all the fit's indicators. {remedy}") from None


def _place(file: str, headline_before: str, headline_now: str) -> str:
    """A file that lay beside the headline's is sought beside the new one first."""
    places = [file]
    if not is_remote(headline_now) and PurePath(file).parent == PurePath(headline_before).parent:
        places.insert(0, str(PurePath(headline_now).parent / PurePath(file).name))
    # Path's own methods raise on odd names.
    there = (x for x in places if os.path.isfile(os.path.expanduser(x)))  # noqa: PTH111, PTH113
    place = next(there, "")
    if place:
        console.tell(f"Reading {place} for the earlier fit's indicators.")
    return place
