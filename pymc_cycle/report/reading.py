"""The reading: what a fit says, in a few sentences that claim no more than it supports."""

import textwrap
from dataclasses import dataclass

import pandas as pd

from pymc_cycle.advice import Phrase, for_commands, percent
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.diagnosis import doubts_about
from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.wording import number, printable

MEANINGS = {
    "expansion": "above trend and rising",
    "downturn": "above trend and falling",
    "slowdown": "below trend and falling",
    "recovery": "below trend and rising",
}
_WIDTH = 88


@dataclass(frozen=True)
class CycleReading:
    """One cycle, or the sum. If it is not ``reliable``, the ``caveat`` says why."""

    label: Label
    title: str
    length: str
    phases: dict[str, float]
    present: str
    next_turn: str
    caveat: str
    reliable: bool


@dataclass(frozen=True)
class Reading:
    """The sentences that open the page and that the command line prints."""

    name: str
    sample: str
    warning: list[str]
    headline: str
    choice: str
    cycles: list[CycleReading]
    outlook: str
    doubts: list[str]

    def __str__(self) -> str:
        blocks = [[_wrap(self.name), _wrap(self.sample)]]
        if self.warning:
            heading = "NOT CONVERGED: do not rely on the figures below."
            blocks.append([heading, *(_wrap(line, "- ") for line in self.warning)])
        blocks.append([_wrap(line) for line in (self.headline, self.choice) if line])
        for cycle in self.cycles:
            lines = cycle.caveat, f"Present phase: {cycle.present}", f"Next turn: {cycle.next_turn}"
            title = f"{cycle.title}: {cycle.length}" if cycle.length else cycle.title
            blocks.append([title, *(_wrap(line, "  ") for line in lines if line)])
        if self.outlook:
            blocks.append([_wrap(self.outlook)])
        if self.doubts:
            blocks.append(["Doubts", *(_wrap(doubt, "- ") for doubt in self.doubts)])
        elif not self.warning:
            blocks.append(["The chains converged, and no check found a problem."])
        return printable("\n\n".join("\n".join(block) for block in blocks))


def read(contents: Contents) -> Reading:
    """Put a fit into words."""
    findings = contents.diagnosis.findings
    sampling: list[str] = [
        Phrase(f.message, " ", f.advice) for f in findings if f.caveat == UNCONVERGED
    ]
    others: list[str] = [
        Phrase(f.message, " ", f.advice) for f in findings if f.caveat != UNCONVERGED
    ]
    cycles = _cycles(contents)
    return Reading(
        name=contents.fit.model.spec.data.name,
        sample=_sample(contents),
        warning=[] if contents.diagnosis.converged else sampling or ["R-hat is undefined."],
        headline=_headline(contents, cycles),
        choice=str(contents.selection) if contents.selection else "",
        cycles=cycles,
        outlook=_outlook(contents),
        doubts=others,
    )


def _wrap(text: str, lead: str = "") -> str:
    indent = " " * len(lead)
    return textwrap.fill(
        for_commands(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def _sample(contents: Contents) -> str:
    data = contents.fit.model.spec.data
    kind = {12: "monthly ", 4: "quarterly ", 1: "annual "}[data.per_year] if data.dated else ""
    text = f"{data.index[0]} to {data.index[-1]}, {data.series.count()} {kind}observations"
    excluded = data.series[data.excluded].count()
    return f"{text}, {excluded} of them excluded" if excluded else text


def _caveat(contents: Contents, label: Label) -> tuple[str, bool]:
    """What qualifies the statements about one cycle, and whether they still stand."""
    caveats, stands = doubts_about(contents.diagnosis, label, contents.fit.model.spec.cycles)
    if not (text := "; ".join(caveat for caveat in caveats if caveat != UNCONVERGED)):
        return "", stands
    return (
        f"{text[0].upper()}{text[1:]}{'.' if stands else ': do not rely on these figures.'}",
        stands,
    )


def _cycles(contents: Contents) -> list[CycleReading]:
    if contents.turns is None:
        return []
    now, readings = contents.fit.phase_probabilities().iloc[-1], []
    for label, title in contents.titles.items():
        phases, length = now[label].to_dict(), ""
        if label != TOTAL:
            period = contents.summary.loc[f"period[{label}]"]
            length = (
                f"{period['median']:.1f} {contents.turns.unit} "
                f"(95% interval {period['lower']:.1f} to {period['upper']:.1f})"
            )
        caveat, reliable = _caveat(contents, label)
        readings.append(
            CycleReading(
                label=label,
                title=title,
                length=length,
                phases=phases,
                present=_present(phases),
                next_turn=_next_turn(contents.turns.next_turn.loc[label]),
                caveat=caveat,
                reliable=reliable,
            )
        )
    return readings


def _ranked(phases: dict[str, float]) -> list[str]:
    return sorted(phases, key=lambda phase: -phases[phase])


def _present(phases: dict[str, float]) -> str:
    first, second, *_ = _ranked(phases)
    if phases[first] > 0.5:
        return f"{first} ({MEANINGS[first]}), probability {percent(phases[first])}."
    return f"unclear; {first} {percent(phases[first])}, {second} {percent(phases[second])}."


def _next_turn(turn: pd.Series) -> str:
    if pd.isna(turn["turn"]):
        return "none in sight."
    return (
        f"a {turn['turn']} (probability {percent(turn['probability'])}) around {turn['date']}, "
        f"95% interval {turn['lower']} to {turn['upper']}."
    )


def _headline(contents: Contents, cycles: list[CycleReading]) -> str:
    if not cycles:
        if contents.selection:
            return "No cycle: a model without one describes this series best."
        return "No cycle was fitted, so there are no phases or turning points."
    whole = cycles[-1]
    if not whole.reliable:
        return f"No reliable cycle. {whole.caveat}"
    subject = "the cycle" if len(cycles) == 1 else "the sum of the cycles"
    date, phase = contents.fit.model.spec.data.index[-1], _ranked(whole.phases)[0]
    chance = percent(whole.phases[phase])
    lead = "At" if contents.diagnosis.converged else "Provisionally, at"
    if whole.phases[phase] <= 0.5:
        return f"{lead} {date} the phase of {subject} is unclear: {phase} leads with {chance}."
    return f"{lead} {date} {subject} is in {phase}, with probability {chance}."


def _outlook(contents: Contents) -> str:
    if contents.forecast is None:
        return ""
    last = contents.forecast.series.iloc[-1]
    return (
        f"Forecast for {last.name}: {number(last['median'])} "
        f"(95% interval {number(last['lower'])} to {number(last['upper'])})."
    )
