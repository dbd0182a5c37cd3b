"""The reading: what a fit says, in a few sentences that claim no more than it supports."""

import textwrap
from dataclasses import dataclass

from pymc_cycle.advice import Phrase, for_commands, percent
from pymc_cycle.analysis import forecasts
from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.report import brief, doubts
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.cycles import CycleReading, read_cycles
from pymc_cycle.report.text import printable, sentence

_WIDTH = 88


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The words of the page, which the command line also prints.

    ``warning`` and ``doubts`` hold every finding in full, with the flags to try. The headline and
    ``plain_doubts`` hold the same without them.
    """

    title: str
    sample: str
    headline: brief.Headline
    next_command: str
    facts: list[brief.Fact]
    cycles: list[CycleReading]
    outlook: brief.Outlook | None
    moved: list[str]
    definitions: str
    plain_doubts: list[str]
    model: list[str]
    warning: list[str]
    doubts: list[str]
    slip: bool  # the data hold a value that cannot be right

    def __str__(self) -> str:
        blocks = [[_wrap(self.title), _wrap(self.sample)]]
        if self.warning:
            blocks.append(["NOT CONVERGED", *_bullets(self.warning)])
        blocks.insert(1 if self.slip else len(blocks), [_wrap(str(self.headline))])
        if self.next_command:
            blocks.append(["A model for irregular cycles may do better:", f"  {self.next_command}"])
        facts = list(map(str, self.facts))
        facts += [line for whole in self.cycles[-1:] for line in _turns(whole)]
        blocks.append([_wrap(fact, hang="  ") for fact in facts])
        for cycle in [] if self.slip else self.cycles[:-1]:
            lines = cycle.caveat, f"Present phase: {cycle.phase}; {cycle.odds}", *_turns(cycle)
            blocks.append([cycle.title, *(_wrap(line, "  ", "  ") for line in lines if line)])
        if self.outlook:
            rows = (
                f"  {when}: {median} (95% interval {span})"
                for when, median, span in self.outlook.rows
            )
            blocks.append([self.outlook.title, *rows])
        if self.moved:
            blocks.append(["What moved since the last fit", *_bullets(self.moved)])
        blocks += [[_wrap(self.definitions)], [_wrap(" ".join(self.model))]]
        if self.doubts:
            blocks.append(["Doubts", *_bullets(self.doubts)])
        elif not self.warning:
            blocks.append(["The chains converged, and no check found a problem."])
        return printable("\n\n".join("\n".join(block) for block in blocks))


def read(contents: Contents) -> Reading:
    """Put a fit into words."""
    sampling: list[str] = []
    others: list[str] = []
    for finding in contents.diagnosis.findings:
        kind = sampling if finding.caveat == UNCONVERGED else others
        kind.append(Phrase(finding.message, " ", finding.advice))
    cycles, spec, about = read_cycles(contents), contents.spec, contents.about
    model = f"The model has {spec.describe()}.", *about.choices, _choice(contents, cycles)
    ahead = forecasts.out_of_range(spec, contents.forecast) if contents.forecast else []
    others += map(sentence, ahead)
    return Reading(
        title=about.title,
        sample=_sample(contents),
        headline=brief.headline(contents, cycles),
        next_command=contents.next_command if brief.finds_no_cycle(contents, cycles) else "",
        facts=brief.facts(contents, cycles),
        cycles=cycles,
        outlook=brief.outlook(contents),
        moved=about.moved,
        definitions=brief.definitions(contents),
        plain_doubts=[
            *about.doubts,
            *map(sentence, doubts.lesser(contents.diagnosis, spec.cycles) + ahead),
        ],
        model=list(filter(None, model)),
        warning=[] if contents.diagnosis.converged else sampling or ["R-hat is undefined."],
        doubts=[*map(" ".join, about.doubts.items()), *others],
        slip=bool(contents.slip),
    )


def _turns(cycle: CycleReading) -> list[str]:
    if not cycle.reliable:
        return []
    length = [f"Length: {cycle.length}"] if cycle.length else []
    return [f"Last turn: {cycle.last_turn}", f"Next turn: {cycle.next_turn}", *length]


def _bullets(lines: list[str]) -> list[str]:
    return [_wrap(line, "- ") for line in lines]


def _wrap(text: str, lead: str = "", hang: str = "") -> str:
    return textwrap.fill(
        for_commands(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead) + hang,
        break_on_hyphens=False,
    )


def _sample(contents: Contents) -> str:
    data, units = contents.spec.data, contents.about.units
    kind = {12: "monthly ", 4: "quarterly ", 1: "annual "}[data.per_year] if data.calendar else ""
    text = f"{data.index[0]} to {data.index[-1]}, {data.series.count()} {kind}observations"
    if excluded := data.series[data.excluded].count():
        text += f", {excluded} of them excluded"
    return f"{units}; {text}" if units else text


def _choice(contents: Contents, cycles: list[CycleReading]) -> str:
    if contents.selection is None:
        return ""
    if not cycles or cycles[-1].reliable:
        return str(contents.selection)
    chance = percent(contents.selection.table["probability"].iloc[0])
    return (
        f"It fits best of the models compared (probability {chance}). That ranks the models, and "
        "does not show that there is a cycle: the one that it draws fails the checks."
    )
