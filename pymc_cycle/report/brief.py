"""The brief: a headline, a few figures and the outlook, in an economist's words and no flags."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.diagnosis import NO_CYCLE_PROBABILITY
from pymc_cycle.report import doubts
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.cycles import CycleReading
from pymc_cycle.report.numbers import GROWTH, Scale
from pymc_cycle.report.text import listed, sentence

_VERY_LIKELY = 0.9
_CONFIDENT = 0.8
_STEPS = {12: "month", 4: "quarter", 1: "year"}


@dataclass(frozen=True, kw_only=True)
class Headline:
    """The ``statement``, between the doubts that could overturn it."""

    alarm: str
    statement: str
    caution: str
    nowcast: str = ""
    news: str = ""  # what moved it

    def __str__(self) -> str:
        return " ".join(
            filter(None, [self.alarm, self.nowcast, self.news, self.statement, self.caution])
        )


@dataclass(frozen=True, kw_only=True)
class Fact:
    """One figure. ``shares`` are the phases' probabilities, if it is a phase."""

    label: str
    value: str
    units: str = ""
    detail: str = ""
    shares: dict[str, float] | None = None
    reliable: bool = True

    @property
    def bracketed(self) -> str:
        """The units, kept apart from the value if they start with a number, as 2015 = 100 does."""
        return f"({self.units})" if self.units[:1].isdigit() else self.units

    def __str__(self) -> str:
        figure = f"{self.label}: {self.value} {self.bracketed}".rstrip()
        return "; ".join(
            filter(None, [figure, self.detail, "" if self.reliable else "not reliable"])
        )


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """A few forecasts of one quantity, as rows of when, the median and its interval."""

    title: str
    rows: list[tuple[str, str, str]]


def finds_no_cycle(contents: Contents, cycles: list[CycleReading]) -> bool:
    """Whether a cycle was sought, and none that can be relied on was found."""
    if cycles:
        return not cycles[-1].reliable
    return bool(contents.selection) or NO_CYCLE_PROBABILITY in contents.fit._posterior.stats.attrs


def headline(contents: Contents, cycles: list[CycleReading]) -> Headline:
    spec = contents.spec
    if slip := contents.slip:
        return Headline(alarm=slip.message, statement="No reading is given from it.", caution="")
    found = doubts.grave(contents.diagnosis, spec.cycles)
    caution = " ".join(map(sentence, found))
    if not cycles and finds_no_cycle(contents, cycles):
        statement = "No cycle: a model without one describes this series best."
    elif not cycles:
        statement = "No cycle was fitted, so there are no phases or turning points."
    elif spec.has_trend and _cannot_tell(contents, cycles[-1]):
        now = contents.components[TOTAL].iloc[-1]
        statement = (
            f"The data cannot tell whether the series was above or below its trend in {now.name}, "
            "nor which phase it was in."
        )
    elif spec.has_trend:  # the distance from a trend is of use even if it is no cycle
        statement = f"{_position(contents)} {_phase(contents, cycles[-1])}"
    elif cycles[-1].reliable:
        statement = _phase(contents, cycles[-1], f"In {spec.data.index[-1]} the")
    else:
        statement = "No reliable cycle."
    chances = contents.recession if contents.direction else None
    if chances is not None and (chance := chances.iloc[-1]) > 0.505:
        how = "very likely" if chance > _VERY_LIKELY else "likelier than not"
        statement += f" A recession is {how}, at {percent(chance)}"
        rising = cycles and cycles[-1].phase in ("recovery", "expansion")
        statement += ": phases follow the gap, and recessions the level." if rising else "."
    alarm = "Do not rely on these figures: the computation did not converge."
    return Headline(
        alarm="" if contents.diagnosis.converged else alarm,
        statement=statement,
        caution=caution,
        nowcast=contents.nowcast.statement() if contents.nowcast else "",
        news=contents.nowcast.causes() if contents.nowcast else "",
    )


def _cannot_tell(contents: Contents, whole: CycleReading) -> bool:
    """Whether neither the phase nor the side of the trend is known."""
    above = whole.phases["expansion"] + whole.phases["downturn"]
    return whole.phase == "unclear" and max(above, 1 - above) < _CONFIDENT


def _position(contents: Contents) -> str:
    now, scale = contents.components[TOTAL].iloc[-1], contents.gap
    size = scale(abs(now["median"])).lstrip("+")
    lead = f"In {now.name} the series stood"
    if size == scale(0):
        return f"{lead} at its trend."
    about = "about " if now["lower"] < 0 < now["upper"] else ""
    return f"{lead} {about}{size} {'above' if now['median'] > 0 else 'below'} its trend."


def _phase(contents: Contents, whole: CycleReading, lead: str = "The") -> str:
    if whole.phase == "unclear":
        return f"{lead} phase is unclear: {whole.odds}."
    chance = percent(whole.phases[whole.ranked[0]])
    subject = "cycle" if contents.spec.has_trend else contents.subject
    phase = whole.phase if whole.words.neutral else f"in {whole.phase}"
    why = ", as the series rises in bad times" * (contents.direction < 0)
    return f"{lead} {subject} is {phase}, with probability {chance}{why}."


def facts(contents: Contents, cycles: list[CycleReading]) -> list[Fact]:
    """The latest value and, where they apply, the gap, the phase and the chance of recession."""
    found = [_latest(contents)]
    if contents.slip:
        return [replace(found[0], reliable=False)]
    if ahead := contents.nowcast:
        first = Fact(
            label=f"Nowcast, {ahead.rows.index[0]}",
            value=ahead.scale(ahead.rows["median"].iloc[0]),
            units=ahead.scale.units,
            detail=ahead.detail(),
            reliable=ahead.helps,
        )
        found.insert(0, first)
    if cycles:
        whole, now, scale = cycles[-1], contents.components[TOTAL].iloc[-1], contents.gap
        shown = whole.reliable or contents.spec.has_trend
        gap = Fact(
            label=whole.title,
            value=scale(now["median"]),
            units=scale.units,
            detail=f"95% interval {scale.span(now)}",
            reliable=shown,
        )
        phase = Fact(
            label="Present phase",
            value=whole.phase,
            detail=whole.odds,
            shares=whole.phases,
            reliable=shown,
        )
        if ahead and contents.spec.begun:  # the last date is then not the present
            detail = gap.detail + ahead.gap_words(scale)
            gap = replace(gap, label=f"{gap.label}, {now.name}", detail=detail)
            phase = replace(phase, label=f"Phase, {now.name}")
        found += [gap, phase]
    if contents.recession is not None and contents.direction:
        found.append(_recession(contents, contents.recession))
    return found


def _latest(contents: Contents) -> Fact:
    spec, data, scale = contents.spec, contents.spec.data, contents.value
    known = data.series.dropna()
    date, value, details = known.index[-1], known.iloc[-1], []
    before = spec.spliced.series.get(date - data.year)
    if contents.grows and data.calendar and pd.notna(before):
        change = 100 * math.expm1((spec.log_points(value) - spec.log_points(before)) / 100)
        details.append(f"{GROWTH(change)} on a year earlier")
    if data.excluded[data.index.get_loc(date)]:
        details.append("excluded from the fit")
    label = f"Latest value, {date}"
    return Fact(label=label, value=scale(value), units=scale.units, detail="; ".join(details))


def _recession(contents: Contents, chances: pd.Series) -> Fact:
    ahead, data = next(iter(contents.growth.values()), contents.forecast), contents.spec.data
    detail = ""
    if (
        ahead is not None
        and ahead.recession_by is not None
        and len(ahead.recession_by) >= data.year
    ):
        span = "a year" if data.calendar else f"{data.year} observations"
        later = f"at a later date within {span}"
        if data.calendar and data.year == 1:
            later = f"in {data.index[-1] + 1}"
        detail = f"{percent(ahead.recession_by.iloc[data.year - 1])} {later}"
    value = percent(chances.iloc[-1])
    when = f"in {data.index[-1]}" if contents.spec.begun else "now"
    return Fact(label="Probability of recession", value=value, units=when, detail=detail)


def outlook(contents: Contents) -> Outlook | None:
    """Growth at the next date, this year and next; or else the series at up to three dates."""
    data = contents.spec.data
    if contents.slip:
        return None
    if contents.growth and contents.grows:
        (kind, near), *yearly = contents.growth.items()
        step = _STEPS[data.per_year] if data.calendar else "observation"
        base = "a year earlier" if kind == "yoy" else f"the previous {step}"
        first = near.series.iloc[: 1 if yearly else 2]
        rows = [_row(f"{date}, on {base}", row, GROWTH) for date, row in first.iterrows()]
        for _, years in yearly:
            first = years.series.iloc[:2]
            rows += [_row(f"{year}, whole year", row, GROWTH) for year, row in first.iterrows()]
        return Outlook(title="Growth forecast", rows=rows)
    if contents.forecast is None:
        return None
    table = contents.forecast.series
    chosen = table.iloc[sorted({0, min(data.year, len(table)) - 1, len(table) - 1})]
    rows = [_row(str(date), row, contents.value) for date, row in chosen.iterrows()]
    return Outlook(title="Forecast", rows=rows)


def _row(when: str, row: pd.Series, scale: Scale) -> tuple[str, str, str]:
    return when, scale(row["median"]), scale.span(row)


def definitions(contents: Contents) -> str:
    """What the gap, the phases and a recession are, and what they are not."""
    spec, lines = contents.spec, []
    if spec.cycles and spec.has_trend:
        lines.append(
            "The gap is the distance of the series from its estimated trend, without noise"
            f"{' or seasons' * ('seasonal' in contents.components)}. Phases and turns are the "
            f"gap's{', so a slowdown need not be a recession' * (contents.direction > 0)}."
        )
    elif spec.cycles:
        parts = [x for x in contents.components.columns.unique(0) if x in spec.titles]
        moving = [x for x in parts if contents.components[x]["median"].nunique() > 1]
        others = listed([*(f"the {spec.titles[x].lower()}" for x in moving), "noise"])
        lines.append(
            f"Phases and turns are those of the {contents.subject} alone. The series also moves "
            f"with {others}, so it can be high when the cycle is low."
            + " A slowdown need not be a recession."
            * bool(contents.direction)
        )
    if spec.cycles and contents.direction < 0:
        lines.append("They are named for the economy, so a peak is a low of this series.")
    elif spec.cycles and not contents.direction:
        lines.append("It is not known whether a rise in this series means good times or bad.")
    if spec.has_recessions and contents.direction:
        move = "rise" if contents.direction < 0 else "fall"
        lines.append(f"A recession is a sustained {move} in the level, as the model dates it.")
    if spec.breaks:
        lines.append(f"The jump at {listed(spec.breaks)} counts as a break in the statistics.")
    return " ".join([*lines, "Estimates are medians."])
