"""What must hold of any fit to a real series. Each check yields what it finds wrong."""

import re

import numpy as np
import pandas as pd

import pymc_cycle as pc
from pymc_cycle.advice import percent
from pymc_cycle.analysis import recessions
from pymc_cycle.data.series import prepare
from pymc_cycle.models.trend_cycle.choices import choose
from pymc_cycle.report.contents import gather
from pymc_cycle.report.reading import read
from pymc_cycle.report.tables import fit_tables

SHORT = {"draws": 150, "tune": 300, "max_sweeps": 1200, "cores": 1, "progressbar": False}
VALUED = "expansion", "downturn", "slowdown", "recovery", "recession"


def trend_cycle(y, seed=1, work=SHORT, **options):
    """With the choices that the command line would make."""
    options = choose(prepare(y), {"log": "auto", "seasonal": "auto"} | options).options
    return pc.TrendCycleModel(y, **options)._sample(random_seed=seed, **work)


def papers(y, seed=1, work=SHORT, **options):
    return pc.CycleModel(y, cycles=1, level=True, **options)._sample(random_seed=seed, **work)


def of_recessions(fit):
    if not fit.model.spec.has_recessions:
        return
    posterior, data = fit._posterior, fit.model.spec.data
    paths = posterior.run_on(2 * data.year, fit._rng(None))
    level = recessions.activity(posterior, paths)
    record = level >= np.maximum.accumulate(level, axis=1)
    if (record & recessions.in_recession(posterior, paths)).any():
        yield "a draw is in recession at a record high"
    table, chances = fit.recessions(), fit.recession_probabilities()
    if not (table["depth"] < 0).all():
        yield f"a recession has a depth of {table['depth'].max():.2f}"
    listed = pd.Series(False, chances.index)
    for peak, trough in zip(table["peak"], table["trough"], strict=True):
        listed.loc[peak : None if pd.isna(trough) else trough] = True
    likely = chances > 0.5
    for _, span in chances[likely].groupby((~likely).cumsum()):
        if span.max() > 0.8 and not listed[span.index].any():
            yield f"the table lacks the likely recession of {span.idxmax()}"


def of_forecasts(fit):
    spec = fit.model.spec
    y, year = spec.data.series, spec.data.year
    growth = ("yoy" if spec.options.get("seasonal") else "period") if spec.logged else None
    for table in (fit.forecast(2 * year).series, fit.components()["total"]):
        if not (np.isfinite(table).all(axis=None) and (table["lower"] <= table["median"]).all()):
            yield "an interval is not finite, or not in order"
        if not (table["median"] <= table["upper"]).all():
            yield "an interval is not in order"
    ahead = fit.forecast(1, growth=growth).series["median"].iloc[0]
    lag = year if growth == "yoy" else 1
    moves = 100 * (y / y.shift(lag) - 1) if growth else y.diff()
    step = ahead if growth else ahead - y.dropna().iloc[-1]
    if abs(step) > 1.25 * moves.iloc[-max(3 * year, 8) :].abs().max():
        yield f"the next move is to be {step:.2f}, far beyond those of the last three years"


def of_turns(fit):
    turns, last = fit.turning_points().chronology, fit.model.spec.data.index[-1]
    if not all(x.lower <= x.date <= x.upper <= last for x in turns.itertuples()):
        yield "a turn lies outside its interval, or the interval after the sample"


def of_findings(fit):
    for finding in fit.diagnose().findings:
        if finding.code == "implausible_value":
            yield f"real data are called a slip: {finding.message}"


def brief_of(fit):
    """The printed brief on one line, and the tables that are written beside it."""
    contents = gather(fit)
    return " ".join(str(read(contents)).split()), fit_tables(contents)


def _printed_as(text, value):
    return abs(float(text.replace(",", "")) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2])


def of_the_brief(fit):
    """The sentences are read back, as a user would read them."""
    spec, (text, tables) = fit.model.spec, brief_of(fit)
    number = r"([+-]?[\d,]+(?:\.\d+)?)%?"
    gap = tables["components.csv"].iloc[-1]
    if found := re.search(rf"stood (?:about )?{number} (above|below) its trend", text):
        sign = 1 if found[2] == "above" else -1
        if not _printed_as(found[1], sign * gap["total_median"]):
            yield f"the headline's gap is not the table's: {found[0]}"
    if found := re.search(
        rf"(?:Gap|Cycle): {number}[^;]*; 95% interval {number} to {number}", text
    ):
        values = gap[["total_median", "total_lower", "total_upper"]]
        if not all(map(_printed_as, found.groups(), values)):
            yield f"the gap is not the table's: {found[0]}"
    shares = tables["phases.csv"].iloc[-1].filter(like="total_").rename(lambda x: x[6:])
    if found := re.search(r"is in (\w+), with probability (over 99%|\d+%)", text):
        if (found[1], found[2]) != (shares.astype(float).idxmax(), percent(shares.max())):
            yield f"the phase is not the table's: {found[0]}"
        good, high = found[1] in VALUED[:2], gap["total_median"] > 0
        if good != (high != bool(spec.invert)):
            yield f"the phase is on the wrong side of the trend: {found[0]}"
    if found := re.search(r"Probability of recession: (.*?) now", text):
        chances = tables["recession_probabilities.csv"]
        now = chances.loc[~chances["forecast"], "probability"].iloc[-1]
        called = re.findall("A recession is (likelier than not|very likely)", text)
        right = ["very likely" if now > 0.9 else "likelier than not"] if now > 0.505 else []
        if found[1] != percent(now) or called != right:
            yield f"the chance of recession is not the table's: {found[0]}"
    for found in re.finditer(rf"(\S+), (?:on [a-z ]+|whole year): {number} \(95%", text):
        rows = tables["growth.csv"]
        if not any(_printed_as(found[2], x) for x in rows.loc[rows["date"] == found[1], "median"]):
            yield f"the growth forecast is not the table's: {found[0]}"
    if found := re.search(r"Last turn: a (\w+) (?:in|at the last date,) ([\dQ-]+)", text):
        turn = tables["turning_points.csv"].iloc[-1]
        if (found[1], found[2]) != (turn["turn"], str(turn["date"])):
            yield f"the last turn is not the table's: {found[0]}"
        if "a description only" in text.lower() or "No reliable cycle" in text:
            yield "turns are printed for a cycle that is called unreliable"
    reading = text.partition("Doubts")[0].lower()
    if not spec.direction and (said := [word for word in VALUED if word in reading]):
        yield f"it says {said[0]!r}, though the series may rise in bad times"


def of_a_fit(fit):
    checks = of_recessions, of_forecasts, of_turns, of_findings, of_the_brief
    return [problem for check in checks for problem in check(fit)]


def apart(fit, other, scale=1):
    """The largest distance between two fits' gaps, in the first one's standard deviations."""
    one, two = (x.components(0.68)["total"] for x in (fit, other))
    sd = (one["upper"] - one["lower"]) / 2
    return ((one["median"] - two["median"] / scale).abs() / sd).max()


def _decisive(fit):
    """The grave findings, each with whether it says that it is undecided."""
    found = (x for x in fit.diagnose().findings if x.grave)
    return {(x.code, x.cycle): "undecided" in x.message for x in found}


def of_other_forms(fit, fitted):
    """``fitted(y, seed=)`` fits the same model to another series."""
    spec = fit.model.spec
    y, work = spec.data.series, {"max_sweeps": 1200, "tune": 300, "progressbar": False}
    scale = 1 if spec.logged else 1.5
    retyped = y.set_axis(y.index.to_timestamp().strftime("%d %B %Y"))[::-1]
    if not fitted(retyped).model.spec.data.series.equals(y):
        yield "the dates' spelling or the rows' order changes the series"
    if (distance := apart(fit, fitted(1.5 * y), scale)) > 0.75:
        yield f"other units move the gap by {distance:.2f} sd"
    earlier = fitted(y.iloc[: -spec.data.year])
    options = ("log", "seasonal", "trending")
    if all(earlier.model.spec.options.get(x) == spec.options.get(x) for x in options):
        for name, new, unit in (
            ("new dates", y.iloc[-spec.data.year :], 1),
            ("a base", 1.5 * y, scale),
        ):
            if (distance := apart(fit, earlier.update(new, cores=1, **work), unit)) > 1:
                yield f"an update with {name} is {distance:.2f} sd from a fresh fit"
    one, two = _decisive(fit), _decisive(fitted(y, seed=2))
    for key in one.keys() ^ two.keys():
        if not (one | two)[key]:
            yield f"{key[0]} depends on the seed"
