"""Name the series of a file, and pick among them."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.names import fold
from pymc_cycle.data.reading.columns import Candidate
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.data.reading.headings import CAPTION, CODE, HEADING, LEGEND, SHEET, TITLE
from pymc_cycle.data.words import says
from pymc_cycle.errors import InputError

_SHOWN = 40
# Eurostat packs all the codes of a series into one cell.
_PACKED = re.compile(r"[^\s,]+(?:,[^\s,]+)+")


def name_series(candidates: list[Candidate], fallback: str) -> None:
    """Give each series the shortest name that tells it from the others."""
    for candidate in candidates:
        for source, label in list(candidate.labels.items()):
            if _PACKED.fullmatch(label):
                parts = {f"{source}.{k}": code for k, code in enumerate(label.split(","))}
                candidate.labels = parts | candidate.labels
    filled = [c for c in candidates if not c.empty and c.extra in ("", "part")]
    every = list(dict.fromkeys(source for c in filled for source in c.labels))
    sources = _telling(filled, [s for s in every if not s.startswith((CODE, TITLE, CAPTION))])
    namesakes = defaultdict(list)
    for candidate in sorted(candidates, key=lambda c: c.empty or c.extra == "legend"):
        name = ", ".join(filter(None, (candidate.labels.get(source) for source in sources)))
        namesakes[" ".join((name or _lone_name(candidate) or fallback).split())].append(candidate)
    seen: Counter[str] = Counter()
    for shared, group in namesakes.items():
        # A title or a code joins a name only where nothing else tells two series apart.
        kinds = (CODE,) if group[0].table.grid.turned else (TITLE, CODE)
        spare = [s for kind in kinds for s in every if s.startswith(kind)]
        codes = _telling(_main(group), spare)
        for candidate in group:
            name = ", ".join(filter(None, [shared, *map(candidate.labels.get, codes)]))
            seen[name] += 1
            candidate.name = name if seen[name] == 1 else f"{name} #{seen[name]}"


def _telling(candidates: list[Candidate], sources: list[str]) -> list[str]:
    """The first sources whose labels together tell the series apart."""
    telling, count = [], 1
    names: list[tuple[str, ...]] = [()] * len(candidates)
    for source in sources:
        if count >= len(candidates):
            break
        longer = [(*n, c.labels.get(source, "")) for n, c in zip(names, candidates, strict=True)]
        if len(set(longer)) > count:
            telling.append(source)
            names, count = longer, len(set(longer))
    return telling


def _varying(candidates: list[Candidate]) -> list[str]:
    sources = dict.fromkeys(source for c in candidates for source in c.labels)
    return [s for s in sources if len({c.labels.get(s) for c in candidates}) > 1]


def _lone_name(candidate: Candidate) -> str:
    heading = candidate.labels.get(f"{HEADING} 0", "")
    if heading and not says(heading, "value"):
        return heading
    telling = [
        label
        for source, label in candidate.labels.items()
        if label and says(source.partition("\n")[0], "dimension") and not parse_date(label)
    ]
    return telling[-1] if telling else ""


def matching(
    candidates: list[Candidate], terms: Sequence[str], *, several: bool = False
) -> list[Candidate]:
    """The series with values that match every term; at least one.

    With ``several``, the caller takes further selections, and an error says how.
    """
    chosen = candidates
    for term in terms:
        hits = {id(c) for c in _matches(candidates, term)}
        if not hits:
            names = {fold(c.name): c.name for c in candidates[:5000]}
            near = [names[n] for n in difflib.get_close_matches(fold(term), names, 1, 0.75)]
            hint = f" Did you mean {quote(near[0])}?" if near else ""
            if not term.isascii() and not near and not all(map(str.isascii, names)):
                hint = Phrase(" If the names below are garbled, set ", Option("encoding"), ".")
            raise InputError(
                Phrase(f"No series matches {quote(term)}.", hint, " ", _choices(candidates))
            )
        chosen = [c for c in chosen if id(c) in hits]
    wanted = " and ".join(map(quote, terms))
    if not chosen:
        apart = " ".join(Option("select", term).command for term in terms)
        each = Either(Option("select", list(terms)), apart)
        hint = Phrase("To take each of them, write ", each, ". ") if several else ""
        raise InputError(
            Phrase(f"No one series matches {wanted} at once. ", hint, _choices(candidates))
        )
    if all(c.empty for c in chosen):
        raise InputError(Phrase(f"The series {wanted} has no values. ", _choices(candidates)))
    return _main(chosen)


def without_values(candidates: list[Candidate], terms: Sequence[str]) -> list[Candidate]:
    """The series that match every term, and that `matching` passes over as empty."""
    chosen = [c for c in candidates if c.empty and not c.extra]
    for term in terms:
        hits = set(_matches(candidates, term))
        chosen = [c for c in chosen if c in hits]
    return chosen


def _main(candidates: list[Candidate]) -> list[Candidate]:
    filled = [c for c in candidates if not c.empty]
    return [c for c in filled if not c.extra] or [c for c in filled if c.extra != "text"] or filled


def pick(candidates: list[Candidate], terms: Sequence[str]) -> Candidate:
    """The one series that the terms name."""
    chosen = matching(candidates, terms)
    for term in terms:
        # "Total" may head the values of all, and be the age group of one.
        varying = _varying(chosen)
        exact = [c for c in chosen if fold(term) in (fold(c.labels.get(s, "")) for s in varying)]
        chosen = exact or chosen
    if len(chosen) > 1:
        which = f" that match {' and '.join(map(quote, terms))}" if terms else ""
        headings = [source.partition("\n")[0] for source in _varying(chosen[:_SHOWN])]
        differ = " and ".join(map(quote, list(dict.fromkeys(filter(None, headings)))[:3]))
        found = f"The file holds {len(chosen)} series{which}" + (differ and f", by {differ}")
        raise InputError(Phrase(f"{found}. ", _choices(chosen)))
    return chosen[0]


def _matches(candidates: list[Candidate], term: str) -> list[Candidate]:
    """Matches of the strictest kind that has any, so that "Niger" never means "Nigeria"."""
    folded = fold(term)
    heading, _, value = (part.strip() for part in folded.partition("="))
    words = re.compile(rf"(?<![^\W_]){re.escape(folded)}(?![^\W_])")
    own, near = (TITLE, LEGEND, CAPTION), (TITLE, LEGEND)
    tests: list[Callable[[str, str], object]] = [
        lambda source, label: label == term and not source.startswith(own),
        lambda source, label: fold(label) == folded and not source.startswith(own),
        lambda source, label: fold(label) == folded and source.startswith(near),
        lambda source, label: fold(source.partition("\n")[0]) == heading and fold(label) == value,
        lambda source, label: not source.startswith(own) and words.search(fold(label)),
        lambda source, label: source.startswith(near) and words.search(fold(label)),
        lambda _, label: fold(label) == folded,
    ]
    for test in tests:
        hits = [
            c
            for c in candidates
            if any(label and test(s, label) for s, label in [("\n", c.name), *c.labels.items()])
        ]
        if hits:
            return hits
    if numbered := re.fullmatch(r"(.+) #([1-9][0-9]{0,5})", term):  # One of several namesakes.
        hits = sorted(_main(_matches(candidates, numbered[1])), key=lambda c: c.name != numbered[1])
        return hits[int(numbered[2]) - 1 :][:1]
    return []


def other_words(candidates: list[Candidate]) -> list[list[str]]:
    """For each series the labels that select it, besides those in its name."""
    sources = _varying(candidates) if len(candidates) > 1 else list(candidates[0].labels)
    sources = [s for s in sources if s != SHEET and not s.startswith(CAPTION)]
    sources.sort(key=lambda source: source.startswith(TITLE))
    found = []
    for candidate in candidates:
        labels = dict.fromkeys(candidate.labels.get(source, "") for source in sources)
        name = fold(candidate.name)
        found.append([x for x in labels if fold(x) not in name and not _PACKED.fullmatch(x)])
    return found


def _choices(candidates: list[Candidate]) -> str:
    filled = _main(candidates)
    shown = filled[:_SHOWN]
    lines = [
        f"  {quote(candidate.name, 200)}" + (f" or {quote(also[0])}" if also else "")
        for candidate, also in zip(shown, other_words(shown), strict=True)
    ]
    if len(filled) > _SHOWN:
        see = Either("list_series shows all", "pymc-cycle list shows all")
        return Phrase(_choices(shown), f"\n  and {len(filled) - _SHOWN} more: ", see)
    return Phrase("Choose with ", Option("select"), ":\n" + "\n".join(lines))
