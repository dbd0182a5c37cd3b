"""Each cycle in words: its length, its present phase, and its last and next turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.dating import shortest_phase
from pymc_cycle.analysis.diagnosis import doubts_about
from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.analysis.turning_points import TurningPoints
from pymc_cycle.data.frequency import periods_per_year
from pymc_cycle.plots.phases import PhaseWords
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.numbers import Scale
from pymc_cycle.report.text import sentence

_NEAR = " of one near then"
_SLIGHT = 0.15  # a chance of a turn that is not worth naming
_CLEAR = 0.65  # the chance at which a direction is spoken of as a fact
_OPPOSITE = {"peak": "trough", "trough": "peak"}


@dataclass(frozen=True, kw_only=True)
class CycleReading:
    """One cycle, or the sum. If it is not ``reliable``, the ``caveat`` says why.

    Its turns are then empty.
    """

    label: Label
    title: str
    length: str
    phases: dict[str, float]
    last_turn: str
    next_turn: str
    caveat: str
    reliable: bool
    words: PhaseWords

    @property
    def ranked(self) -> list[str]:
        return sorted(self.phases, key=lambda phase: -self.phases[phase])

    @property
    def phase(self) -> str:
        """The phase that has over half the probability, as it is printed; or "unclear"."""
        likeliest = self.ranked[0]
        return self.words.names[likeliest] if self.phases[likeliest] > 0.505 else "unclear"

    @property
    def odds(self) -> str:
        if self.phase == "unclear":
            names = self.words.names
            return ", ".join(f"{names[x]} {percent(self.phases[x])}" for x in self.ranked[:2])
        chance = f"probability {percent(self.phases[self.ranked[0]])}"
        return chance if self.words.neutral else f"{self.words.meanings[self.phase]}, {chance}"


def read_cycles(contents: Contents) -> list[CycleReading]:
    """Each cycle, and last of all their sum if there are several."""
    if contents.turns is None or contents.phases is None:
        return []
    readings = []
    for label, title in contents.titles.items():
        phases = contents.phases[label].iloc[-1].to_dict()
        caveats, reliable = doubts_about(contents.diagnosis, label, contents.spec.cycles)
        readings.append(
            CycleReading(
                label=label,
                title=title,
                length="" if label == TOTAL else _length(contents, int(label)),
                phases=phases,
                last_turn=last_turn(contents.turns, label) if reliable else "",
                next_turn=next_turn(contents.turns, label, phases) if reliable else "",
                caveat=sentence("; ".join(text for text in caveats if text != UNCONVERGED)),
                reliable=reliable,
                words=contents.words,
            )
        )
    return readings


def _length(contents: Contents, cycle: int) -> str:
    data, periods = contents.spec.data, contents.fit._posterior.process.periods[:, cycle - 1]
    median, lower, upper = map(Scale(), np.quantile(periods / data.per_year, [0.5, 0.025, 0.975]))
    return f"{median} {data.unit} (95% interval {lower} to {upper})"


def last_turn(turns: TurningPoints, label: Label) -> str:
    """The chronology's last turn, and any later one that the next turn takes for granted."""
    dated, chances = (
        turns.chronology[turns.chronology["cycle"] == label],
        turns.probabilities[label],
    )
    if dated.empty:
        return "none within the sample"
    turn = dated.iloc[-1]
    if turn["date"] == chances.index[-1]:
        return (
            f"a {turn['turn']} at the last date, {turn['date']}, which later data must confirm "
            f"({_certainty(turn, _NEAR)})"
        )
    text = f"a {turn['turn']} in {turn['date']} ({_certainty(turn, _NEAR)})"
    if turn["turn"] != turns.next_turn.loc[label, "turn"]:
        return text
    # The chronology follows the median path, which can lack a turn that most draws have.
    kind = _OPPOSITE[turn["turn"]]
    since = chances[kind][chances.index > turn["date"]]
    since = since.iloc[shortest_phase(periods_per_year(chances.index)) - 1 :]
    if since.empty:
        return text
    return f"{text}; a {kind} may have followed, most likely in {since.idxmax()}"


def next_turn(turns: TurningPoints, label: Label, phases: dict[str, float]) -> str:
    """The first turn after the last date, squared with the direction at that date."""
    turn = turns.next_turn.loc[label]
    if pd.isna(turn["turn"]):
        return "none in sight"
    text = f"a {turn['turn']} around {turn['date']} ({_certainty(turn)})"
    dated = turns.chronology[turns.chronology["cycle"] == label]
    latest = turns.probabilities.index[-1], turn["turn"]
    if latest in zip(dated["date"], dated["turn"], strict=True):
        return f"that {turn['turn']}, if it comes later: around {turn['date']} ({_certainty(turn)})"
    down = phases["downturn"] + phases["slowdown"]
    if (falling := down > 0.5) != (turn["turn"] == "peak") or max(down, 1 - down) < _CLEAR:
        return text
    move, other = "fall" if falling else "rise", _OPPOSITE[turn["turn"]]
    chance = turns.probabilities[label][other]
    if chance.iloc[-1] < _SLIGHT:
        return f"{text}. The present {move} would then be only a pause"
    return (
        f"{text}. The present {move} is then at its end, or only a pause: a {other} in "
        f"{chance.index[-1]} itself has probability {percent(chance.iloc[-1])}"
    )


def _certainty(turn: pd.Series, of: str = "") -> str:
    span = (
        f"; 95% interval {turn['lower']} to {turn['upper']}"
        if turn["lower"] != turn["upper"]
        else ""
    )
    return f"probability {percent(turn['probability'])}{of}{span}"
