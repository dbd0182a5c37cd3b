"""The dates at which a backtest stands, and what had been published by each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Phrase
from pymc_cycle.checks import whole_number
from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations, prepare
from pymc_cycle.data.spans import covered, period_of
from pymc_cycle.errors import InputError
from pymc_cycle.models.joint.calendar import as_periods, months_of
from pymc_cycle.models.joint.indicator import Indicator

USUAL_LAG = 1  # with indicators: the month or quarter that ends at an origin is not yet out


def checked_origins(origins: Any) -> int | list:
    if origins is None or isinstance(origins, Number):
        return whole_number("origins", origins, 1)
    several = isinstance(origins, Iterable) and not isinstance(origins, str)
    dates = list(origins) if several else [origins]
    if not dates:
        raise InputError("origins is empty. Give a count, or a list of dates.")
    return dates


def checked_lags(lags: Any, names: list[str], usual: int) -> dict[str, int]:
    """For every series. The key None stands for all that are not named."""
    given = dict(lags) if isinstance(lags, Mapping | pd.Series) else {None: lags}
    rest = given.pop(None, None)
    usual = usual if rest is None else whole_number("lags", rest, 0)
    for name in (name for name in given if name not in names):
        raise InputError(
            f"There is a lag for {name!r}, which is none of the series. Name one of "
            f"{', '.join(map(repr, names))}."
        )
    return {x: whole_number(f"The lag of {x!r}", given.get(x, usual), 0) for x in names}


def spread_origins(n: int, count: int, horizon: int) -> list[int]:
    """Sample sizes evenly spread from half of ``n`` to the last that has its full horizon."""
    first, last = -(-n // 2), n - horizon
    if count > last - first + 1:
        cause = (
            f"The later half of its {n} dates has room for {max(last - first + 1, 0)} origins "
            f"with a horizon of {horizon}, not {count}. Ask for fewer origins or a shorter horizon"
        )
        raise InputError(Phrase(cause, Either(", or list the origins' dates"), "."))
    return sorted(np.linspace(last, first, count).round().astype(int).tolist())


@dataclass(frozen=True)
class Timeline:
    """A series through time. Without ``lags`` each value is known at its own date."""

    whole: Observations
    lags: Mapping[str, int]

    def spread(self, count: int, horizon: int) -> list[Any]:
        sizes = spread_origins(self.whole.n, count, horizon)
        if not self.lags:
            return [self.whole.index[n - 1] for n in sizes]
        wait = -(-self.lags[self.whole.name] * self.whole.per_year // 12)
        return [as_periods(self.whole.index)[n - 1] + wait for n in sizes]

    def named(self, date: Any) -> list[Any]:
        """The origins that a date or a range of dates names."""
        is_range = isinstance(date, slice) or (isinstance(date, str) and date.count(":") == 1)
        dates = self.whole.index
        if self.lags:
            dates = self._moments(date)
        if is_range:
            return list(dates[covered(dates, date)])
        if self.lags:
            return [dates[covered(dates, date)][-1]]
        return [dates[self.whole.position(date)]]

    def _moments(self, date: Any) -> pd.PeriodIndex:
        """Until the last value is out; by month if ``date`` is finer than the series."""
        own = as_periods(self.whole.index)
        ends = date.split(":") if isinstance(date, str) and date.count(":") == 1 else [date]
        ends = [date.start, date.stop] if isinstance(date, slice) else ends
        kinds = [period_of(own, end).freqstr[0] for end in ends if end]
        finest = min([*kinds, own.freqstr[0]], key="DMQY".index)
        freq = own.freq if finest == own.freqstr[0] else finest.replace("D", "M")
        last = own[-1].asfreq("M", "end") + self.lags[self.whole.name]
        return pd.period_range(own[0].asfreq(freq, "start"), last.asfreq(freq))

    def headline(self, origin: Any) -> Observations:
        """A copy, not a view of the whole series. A gap at its end stays a gap."""
        whole = self.whole
        if self.lags:
            n = len(self._published(whole.name, whole.series, origin))
        else:
            n = whole.index.get_loc(origin) + 1
        past = pd.Series(whole.values[:n], whole.index[:n], name=whole.name, copy=True)
        return prepare(Observations(past, np.zeros(n, dtype=bool)), exclude=[])

    def indicators(
        self, given: Mapping[str, Indicator], origin: Any, headline: Observations
    ) -> dict[str, Indicator]:
        """Those that were long enough by then, as they stood."""
        first, last = months_of(headline.index)[0], months_of(headline.index, "end")[-1]
        known = {}
        for name, x in given.items():
            past = self._published(name, x.series, origin)
            months = months_of(past.index)
            if past[(months >= first) & (months <= last)].count() >= MIN_OBSERVATIONS:
                known[name] = replace(x, series=past.loc[: past.last_valid_index()].copy())
        return known

    def _published(self, name: str, series: pd.Series, origin: pd.Period) -> pd.Series:
        return _published({name: series}, origin, {name: self.lags[name]})[name]


def in_order(origins: list[Any]) -> list[Any]:
    """Each once, and all as months if they differ in length."""
    if len({getattr(origin, "freqstr", "") for origin in origins}) > 1:
        origins = [origin.asfreq("M", "end") for origin in origins]
    return sorted(set(origins))


def _published(
    series: Mapping[str, pd.Series], date: Any, lags: Mapping[str, int]
) -> dict[str, pd.Series]:
    """What was out by the end of ``date``, if each value comes ``lags`` months after its period."""
    for name in (name for name in lags if name not in series):
        raise InputError(f"There is a lag for {name!r}, but the series are {list(series)}.")
    now = pd.Period(date if isinstance(date, pd.Period) else str(date)).asfreq("M", how="end")
    waits = {name: whole_number(f"The lag of {name!r}", lags.get(name, 0), 0) for name in series}
    return {
        name: x[months_of(x.index, "end") + waits[name] <= now.ordinal]
        for name, x in series.items()
    }
