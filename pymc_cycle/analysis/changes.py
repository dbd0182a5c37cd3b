"""What moved between two fits of one series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis import clock, forecasts, recessions
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.news import News, news, news_words
from pymc_cycle.analysis.posterior import PREDICTIONS, Posterior
from pymc_cycle.display import notebook_html
from pymc_cycle.errors import InputError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Changes:
    """What moved from an earlier fit to a later one. Printing it gives a few sentences.

    The tables but ``phase`` have the columns ``before``, ``after`` and ``change``. Each fit has
    its own sampling error, so a small change in a result need not come from the data.

    Attributes
    ----------
    new : pandas.Series
        The values after the earlier fit's last date.
    revisions : pandas.DataFrame
        The earlier dates whose value was revised, filled in or withdrawn. If the model took
        logarithms, the change is in per cent.
    gap : pandas.DataFrame
        The median sum of the cycles, at each date of the later fit. Empty without cycles.
    phase : pandas.DataFrame
        The ``date``, likeliest ``phase`` and ``probability`` of that sum: at the earlier fit's last
        date as seen ``"before"`` and as ``"revised"`` since, and ``"now"``.
    forecast : pandas.DataFrame
        The median forecasts, with the outcome as ``after`` where it is known by now. For a
        trending level they are of growth. Empty with regressors.
    growth : str or None
        The kind of growth in ``forecast``.
    recession : pandas.DataFrame
        The probability of recession, from the earlier fit's last date to the later's. Empty unless
        the series trends and is known to rise in good times or in bad.
    sentences : list of str
        The same in words.
    """

    new: pd.Series
    revisions: pd.DataFrame
    gap: pd.DataFrame
    phase: pd.DataFrame
    forecast: pd.DataFrame
    growth: str | None
    recession: pd.DataFrame
    sentences: list[str]
    _fits: tuple[Posterior, Posterior]

    @cached_property
    def _news(self) -> News:
        return news(*self._fits)

    @property
    def news(self) -> pd.DataFrame:
        """What moved the ``nowcast`` and the ``gap``: a row for each cause, with its effects.

        A row has the ``series``, its ``date``, the ``kind`` ("release" or "revision"), and the
        ``expected`` or earlier value beside the ``actual`` one. Many changes to one series share a
        row. New parameters are a row of their own. The effects add up to those in `totals`.
        """
        return self._news.effects

    @property
    def totals(self) -> pd.DataFrame:
        """The ``date``, ``before``, ``after`` and ``change`` of the "nowcast" and the "gap".

        The nowcast is of the later fit's first unpublished period, as in `CycleFit.nowcast`, with
        any regressors held at their last values. The gap is of that period too if an indicator has
        reached it, and otherwise of the last date. Both are means, without simulation noise.
        """
        return self._news.totals

    def __repr__(self) -> str:
        return "\n".join(self.sentences)

    def _repr_html_(self) -> str:
        return notebook_html("What changed", self.sentences)


def changes(later: Posterior, earlier: Posterior, doubts: list[str]) -> Changes:
    spec, now, then = later.spec, later.spec.data, earlier.spec.data
    comparable = now.index.dtype == then.index.dtype and spec.logged == earlier.spec.logged
    if not comparable or then.index[-1] not in now.index:
        raise InputError(
            f"A fit of {now.index[0]} to {now.index[-1]} is no update of one that ends at "
            f"{then.index[-1]}, or their scales differ. Use later.changes(earlier), with two fits "
            "of one series and model."
        )
    revisions = _compared(then.series, now.series).loc[then.index[0] : then.index[-1]]
    if spec.logged:
        revisions["change"] *= spec.log_points(1.0) if spec.in_logs else 100 / revisions["before"]
    same = np.isclose(revisions["before"], revisions["after"], 1e-9, 0, equal_nan=True)
    revisions, new = revisions[~same], now.series[now.index > then.index[-1]]
    dropped = then.series[then.index < now.index[0]].dropna()
    sentences = [_new_words(new), _revision_words(revisions, spec.logged)]
    if len(dropped):
        span = f"{dropped.index[0]} to {dropped.index[-1]}"
        sentences.append(f"The {len(dropped)} values from {span} are no longer in the sample.")

    gap, phase, forecast = _compared(new[:0], new[:0]), pd.DataFrame(), _compared(new[:0], new[:0])
    if spec.cycles and earlier.spec.cycles:
        gap, phase = _compared(_gap(earlier), _gap(later)), _phases(later, earlier)
        sentences += [
            _gap_words(gap, then.index[-1], spec.logged),
            _phase_words(phase, spec.direction),
        ]
    recession, growth = _compared(new[:0], new[:0]), None
    if all(x.spec.has_recessions and x.spec.direction for x in (earlier, later)):
        chances = (recessions.probabilities(x, 0, x.rng(PREDICTIONS)) for x in (earlier, later))
        recession = _compared(*chances).loc[then.index[-1] :]
        sentences.append(_recession_words(recession))
    if spec.has_trend and spec.has_growth and earlier.spec.has_growth:
        growth = "yoy" if now.calendar else "period"
    if not spec.given_regressors.shape[1] + earlier.spec.given_regressors.shape[1]:
        h = min(max(2 * now.year, 4, len(new) + 1), 10 * now.year)
        before, after = (_outlook(fit, h, growth) for fit in (earlier, later))
        forecast = _compared(before, after).loc[then.index[-1] + 1 :].dropna()
        # The sentence follows a row of the brief's table: a whole year's growth, if it has one.
        if growth and now.per_year > 1 and then.n >= 3 * now.per_year:
            years = _compared(*(_outlook(fit, h, "annual") for fit in (earlier, later)))
            ahead = years[years.index.end_time > now.index[-1].end_time].dropna()
            sentences.append(_forecast_words(ahead[:1], "annual"))
        else:
            ahead = forecast[forecast.index > now.index[-1]]
            sentences.append(_forecast_words(ahead[: 1 if growth else now.year], growth))
    found = Changes(
        _fits=(later, earlier),
        new=new,
        revisions=revisions,
        gap=gap,
        phase=phase,
        forecast=forecast,
        growth=growth,
        recession=recession,
        sentences=[sentence for sentence in (*sentences, *doubts) if sentence],
    )
    if len(spec.observed) > 1:
        found.sentences[:2] = [f"{now.name}: {' '.join(sentences[:2])}"]
        found.sentences[:0] = news_words(found._news, spec)
    return found


def _compared(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    before = before.reindex(after.index)
    return pd.DataFrame({"before": before, "after": after, "change": after - before})


def _gap(fit: Posterior) -> pd.Series:
    return pd.Series(np.median(fit.paths.cycles.sum(axis=2), axis=0), fit.spec.data.index)


def _phases(later: Posterior, earlier: Posterior) -> pd.DataFrame:
    before, after = (clock.phase_probabilities(fit)[TOTAL] for fit in (earlier, later))
    views = {
        "before": before.iloc[-1],
        "revised": after.loc[before.index[-1]],
        "now": after.iloc[-1],
    }
    rows = [(shares.name, shares.idxmax(), shares.max()) for shares in views.values()]
    return pd.DataFrame(rows, list(views), ["date", "phase", "probability"])


def _outlook(fit: Posterior, h: int, growth: str | None) -> pd.Series:
    forecast = forecasts.forecast(fit, h, None, 0.9, growth, fit.rng(PREDICTIONS))
    return pd.concat([forecast._history, forecast.series["median"]])


def _new_words(new: pd.Series) -> str:
    if len(new) <= 1:
        return f"One new value, for {new.index[0]}." if len(new) else "No new values."
    return f"{new.count()} new values, {new.index[0]} to {new.index[-1]}."


def _revision_words(revisions: pd.DataFrame, logged: bool) -> str:
    if revisions.empty:
        return "No earlier value was revised."
    text = (
        "One earlier value was" if len(revisions) == 1 else f"{len(revisions)} earlier values were"
    )
    change, unit = revisions["change"].dropna(), "%" if logged else ""
    if change.empty:
        return f"{text} filled in or withdrawn."
    if logged and len(change) > 8 and np.ptp(change) < 0.02 * abs(change.mean()):
        return f"{text} revised by about {change.mean():+.3g}% each, as after a change of base."
    date = change.abs().idxmax()
    return f"{text} revised; the largest change is {change[date]:+.3g}{unit} at {date}."


def _gap_words(gap: pd.DataFrame, date: object, logged: bool) -> str:
    then, latest = gap.loc[date], gap.iloc[-1]
    name, form = ("gap", "{:+.1f}%") if logged else ("cycle", "{:+.3g}")
    text = f"The {name} at {date} was {form.format(then['before'])} and now reads "
    text += form.format(then["after"])
    return text + (
        "." if latest.name == date else f"; at {latest.name} it is {form.format(latest['after'])}."
    )


def _phase_words(phase: pd.DataFrame, direction: int) -> str:
    if not direction:
        phase = phase.replace({"phase": dict(zip(clock.PHASES, clock.NEUTRAL, strict=True))})
    words = {}
    for view, row in phase.iterrows():
        name, chance = row["phase"], percent(row["probability"])
        called = row["probability"] > 0.505  # as in the brief
        words[view] = f"{name} ({chance})" if called else f"unclear ({name} {chance})"
    then, now = phase["date"]["before"], phase["date"]["now"]
    text = f"The phase at {then} was {words['before']} and now reads {words['revised']}"
    return text + ("." if now == then else f"; at {now} it is {words['now']}.")


def _recession_words(chances: pd.DataFrame) -> str:
    then, now = chances.iloc[0], chances.iloc[-1]
    text = (
        f"The probability of recession at {then.name} was {percent(then['before'])} and now "
        f"reads {percent(then['after'])}"
    )
    return text + ("." if len(chances) == 1 else f"; at {now.name} it is {percent(now['after'])}.")


def _forecast_words(ahead: pd.DataFrame, growth: str | None) -> str:
    if ahead.empty:
        return ""
    row, form = ahead.iloc[-1], "{:+.1f}%" if growth else "{:.4g}"
    base = {"annual": "whole year", "yoy": "on a year earlier", "period": "on the date before"}
    what = f"of growth for {row.name}, {base[growth]}," if growth else f"for {row.name}"
    before, after = form.format(row["before"]), form.format(row["after"])
    moved = f"stays at {after}" if before == after else f"moved from {before} to {after}"
    return f"The forecast {what} {moved}."
