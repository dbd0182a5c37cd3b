"""Name the series of a file, and pick among them."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Sequence

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import fold, parse_date
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.words import says
from pymc_cycle.errors import InputError

_SHOWN = 40
# Eurostat packs all the codes of a series into one cell.
_PACKED = re.compile(r"[^\s,]+(?:,[^\s,]+)+")


def name_series(candidates: list[Candidate], fallback: str) -> None:
    """Give each series the shortest name that tells it from the others."""
    for candidate in candidates:
        for source, label in list(candidate.labels.items()):
            if _PACKED.fullmatch(label):
                codes = {f"{source}.{k}": code for k, code in enumerate(label.split(","))}
                candidate.labels = codes | candidate.labels
    filled = [c for c in candidates if not c.empty]
    sources: list[str] = []
    names: list[tuple[str, ...]] = [()] * len(filled)
    for source in dict.fromkeys(source for c in filled for source in c.labels):
        longer = [(*n, c.labels.get(source, "")) for n, c in zip(names, filled, strict=True)]
        if len(set(longer)) > len(set(names)):
            sources.append(source)
            names = longer
        if len(set(names)) == len(filled):
            break
    seen: Counter[str] = Counter()
    for candidate in sorted(candidates, key=lambda c: c.empty):
        name = ", ".join(filter(None, (candidate.labels.get(source) for source in sources)))
        name = " ".join((name or _lone_name(candidate) or fallback).split())
        seen[name] += 1
        candidate.name = name if seen[name] == 1 else f"{name} #{seen[name]}"


def _lone_name(candidate: Candidate) -> str:
    heading = candidate.labels.get("\nheading 0", "")
    if heading and not says(heading, "value"):
        return heading
    telling = [
        label
        for source, label in candidate.labels.items()
        if label and says(source.partition("\n")[0], "dimension") and not parse_date(label)
    ]
    return telling[-1] if telling else ""


def matching(candidates: list[Candidate], terms: Sequence[str]) -> list[Candidate]:
    """The series with values that match every term; at least one."""
    chosen = candidates
    for term in terms:
        hits = {id(c) for c in _matches(candidates, term)}
        if not hits:
            names = {fold(c.name): c.name for c in candidates[:5000]}
            near = [names[n] for n in difflib.get_close_matches(fold(term), names, 1, 0.75)]
            hint = f" Did you mean {quote(near[0])}?" if near else ""
            raise InputError(
                Phrase(f"No series matches {quote(term)}.{hint} ", _choices(candidates))
            )
        chosen = [c for c in chosen if id(c) in hits]
    wanted = " and ".join(map(quote, terms))
    if not chosen:
        raise InputError(Phrase(f"No one series matches {wanted} at once. ", _choices(candidates)))
    if all(c.empty for c in chosen):
        raise InputError(Phrase(f"The series {wanted} has no values. ", _choices(candidates)))
    return [c for c in chosen if not c.empty]


def pick(candidates: list[Candidate], terms: Sequence[str]) -> Candidate:
    """The one series that the terms name."""
    chosen = matching(candidates, terms)
    if len(chosen) > 1:
        which = f" that match {' and '.join(map(quote, terms))}" if terms else ""
        raise InputError(Phrase(f"The file holds {len(chosen)} series{which}. ", _choices(chosen)))
    return chosen[0]


def _matches(candidates: list[Candidate], term: str) -> list[Candidate]:
    """Matches of the strictest kind that has any, so that "Niger" never means "Nigeria"."""
    folded = fold(term)
    heading, _, value = (part.strip() for part in folded.partition("="))
    words = re.compile(rf"(?<![^\W_]){re.escape(folded)}(?![^\W_])")
    tests: list[Callable[[str, str], object]] = [
        lambda _, label: label == term,
        lambda _, label: fold(label) == folded,
        lambda source, label: fold(source.partition("\n")[0]) == heading and fold(label) == value,
        lambda _, label: words.search(fold(label)),
    ]
    for test in tests:
        hits = [
            c
            for c in candidates
            if any(label and test(s, label) for s, label in [("\n", c.name), *c.labels.items()])
        ]
        if hits:
            return hits
    return []


def _choices(candidates: list[Candidate]) -> str:
    filled = [c for c in candidates if not c.empty]
    shown = filled[:_SHOWN]
    sources = dict.fromkeys(source for c in shown for source in c.labels)
    varying = [s for s in sources if len({c.labels.get(s) for c in shown}) > 1]
    lines = []
    for candidate in shown:
        labels = (candidate.labels.get(source, "") for source in varying)
        name = fold(candidate.name)
        also = [x for x in labels if fold(x) not in name and not _PACKED.fullmatch(x)]
        lines.append(f"  {quote(candidate.name, 200)}" + (f" or {quote(also[0])}" if also else ""))
    if len(filled) > _SHOWN:
        lines.append(f"  and {len(filled) - _SHOWN} more")
    return Phrase("Choose with ", Option("select"), ":\n" + "\n".join(lines))
