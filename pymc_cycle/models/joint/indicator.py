"""Indicators: as the user gives them, and with every choice about them made."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.checks import yes_or_no
from pymc_cycle.data.frames import as_pandas, by_date
from pymc_cycle.data.screening import is_trending
from pymc_cycle.data.seasonality import is_seasonal
from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations, prepare, regular_series
from pymc_cycle.errors import InputError
from pymc_cycle.models.families import from_plain, to_plain
from pymc_cycle.models.joint.calendar import as_periods, months_of
from pymc_cycle.models.joint.system import GROWING, STABLE, TRENDS, WANDERING
from pymc_cycle.models.trend_cycle import sample

MOST_INDICATORS = 12
CHOICES = "log", "trend", "seasonal"
# A usual size above this is that of an index or an amount, and not of a rate.
_LEAST_LEVEL = 40
# A series' sd over that of its yearly changes, above which it has no mean to return to. That of
# white noise is 0.7. A balance of answers takes more to be called unstable.
_WANDERS, _BALANCE_WANDERS = 1.1, 1.3


@dataclass(frozen=True, eq=False)
class Indicator:
    """A series that shares the cycle of a `TrendCycleModel`'s headline, with settings of its own.

    What is left out is chosen from the data, and shown by the model's repr.

    Parameters
    ----------
    series : Series or one-column DataFrame
        Monthly, quarterly or annual, indexed by date. It may start late and have gaps. Values
        from before the headline's first date are not used.
    log : bool, optional
        Model 100 times the logarithm. By default, for a positive index or amount.
    trend : {"growing", "wandering", "stable"}, optional
        A trend with a drift, as in production or employment; a level that wanders, as the
        unemployment rate does; or a mean to which it returns, as surveys do.
    seasonal : bool, optional
        Add a seasonal pattern that changes slowly. Each monthly one makes a fit several times
        slower, so prefer adjusted series.
    priors : dict, optional
        By name, in units of the indicator's usual change in a quarter. A `Normal` for ``loading``,
        ``loading_ahead``, ``loading_growth``, ``own_drift`` or ``own_mean``; a `LogNormal` for the
        sizes ``own_level``, ``own_slow``, ``own_noise`` or ``own_seasonal``; a `ScaledBeta` for
        ``own_phi``, ``level_link`` or ``noise_link``. ``model.priors`` shows the defaults.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> indicator = pc.Indicator(pc.datasets.us_gdp(), log=True, trend="growing")
    """

    series: Any = field(repr=False)
    _: KW_ONLY
    log: bool | None = None
    trend: str | None = None
    seasonal: bool | None = None
    priors: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("log", "seasonal"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, yes_or_no(name, getattr(self, name)))
        if self.trend is not None and (not isinstance(self.trend, str) or self.trend not in TRENDS):
            raise InputError(f"trend must be one of {list(TRENDS)} or None, got {self.trend!r}.")
        if not isinstance(self.priors, Mapping | None):
            raise InputError(
                'An indicator\'s priors must be a dict, such as {"loading": pc.Normal(1, 0.3)}.'
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Settled:
    """An indicator in a model. ``chosen`` names the settings that the data decided."""

    name: str
    series: pd.Series
    log: bool
    trend: str
    seasonal: bool
    unit: float = 1.0  # the usual change in a quarter, on the model's scale
    priors: Mapping[str, Any] = field(default_factory=dict)
    chosen: tuple[str, ...] = ()

    def to_model(self, values: Any) -> Any:
        return 100 * np.log(values) if self.log else values

    def to_data(self, values: Any) -> Any:
        return np.exp(values / 100) if self.log else values

    @cached_property
    def modelled(self) -> Observations:
        return Observations(self.to_model(self.series), np.zeros(len(self.series), bool))

    @property
    def mean_change(self) -> float:
        return float(np.diff(sample.filled(self.modelled)).mean())

    @property
    def frequency(self) -> str:
        return {12: "monthly", 4: "quarterly", 1: "annual"}[self.modelled.per_year]

    def settings(self) -> dict[str, Any]:
        dates = {"first": str(self.series.index[0]), "last": str(self.series.index[-1])}
        choices = {name: getattr(self, name) for name in CHOICES}
        return {"frequency": self.frequency, **dates, **choices, "chosen": ", ".join(self.chosen)}

    def describe(self) -> str:
        words = [self.frequency, self.trend, *["in logs"] * self.log, *["seasonal"] * self.seasonal]
        return f"{self.name} ({', '.join(words)})"

    def to_plain(self) -> dict[str, Any]:
        index = self.series.index
        plain = {name: getattr(self, name) for name in ("name", *CHOICES, "unit", "chosen")}
        plain["priors"] = {name: to_plain(prior) for name, prior in self.priors.items()}
        dates = {"freq": index.freqstr, "first": int(index[0].ordinal)}
        return plain | dates | {"values": self.series.tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        rest = dict(plain)
        values = rest.pop("values")
        ordinals = rest.pop("first") + np.arange(len(values))
        index = pd.PeriodIndex.from_ordinals(ordinals, freq=rest.pop("freq"))
        rest["priors"] = {name: from_plain(prior) for name, prior in rest["priors"].items()}
        rest["chosen"] = tuple(rest["chosen"])
        return cls(series=pd.Series(values, index, float, rest["name"]), **rest)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Say which indicator an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(Phrase(f"Indicator {name!r}: ", message_of(error))) from None


def by_name(indicators: Any) -> dict[str, Indicator]:
    """From a table, a dict, a list of named series or one such series."""
    given = as_pandas(indicators)
    pairs: list[tuple[Any, Any]]
    if isinstance(given, pd.DataFrame):
        pairs = list(by_date(given).items())
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        items = given if isinstance(given, list | tuple) else [given]
        pairs = [
            (getattr(x.series if isinstance(x, Indicator) else x, "name", None), x) for x in items
        ]
        if not all(isinstance(name, str) for name, _ in pairs):
            raise InputError(
                "indicators must be a DataFrame with a column for each, or a dict of dated Series "
                'by name, such as {"production": ip}.'
            )
    names = [str(name) for name, _ in pairs]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(
            f"Two indicators are called {name!r}. Give each its own name, or drop one."
        )
    if len(names) > MOST_INDICATORS:
        raise InputError(
            f"There are {len(names)} indicators, and the model takes at most {MOST_INDICATORS}. "
            f"Drop {', '.join(map(repr, names[MOST_INDICATORS:][:3]))} or others: a few of "
            "different kinds tell most of what many do."
        )
    return {str(name): x if isinstance(x, Indicator) else Indicator(x) for name, x in pairs}


def dated(name: str, series: Any) -> pd.Series:
    """On a gap-free PeriodIndex of its own frequency, without empty ends."""
    found = regular_series(series).rename(name)
    found = found.set_axis(as_periods(found.index))
    known = found.dropna()
    # A table of mixed frequencies has a quarterly series in every third row.
    spacing = int(np.gcd.reduce(np.diff(months_of(known.index)))) if len(known) > 2 else 1
    slower = "Y" if spacing % 12 == 0 else "Q" if spacing % 3 == 0 else ""
    if slower and "MQY".index(slower) > "MQY".index(known.index.freqstr[0]):
        return regular_series(known.set_axis(known.index.asfreq(slower)))
    return found


def within(series: pd.Series, headline: Observations) -> pd.Series:
    """From the headline's first date on, with enough values beside the headline's."""
    dates = as_periods(headline.index)
    first, last = months_of(dates)[0], months_of(dates, "end")[-1]
    used = series[months_of(series.index) >= first]
    if not (shared := used[months_of(used.index) <= last].count()):
        raise InputError(
            f"It runs from {series.index[0]} to {series.index[-1]}, and shares no date with the "
            f"headline's {dates[0]} to {dates[-1]}. Give values for those years, or leave it out."
        )
    if shared < MIN_OBSERVATIONS:
        raise InputError(
            f"It has only {shared} values within the headline's {dates[0]} to {dates[-1]}, and "
            f"needs at least {MIN_OBSERVATIONS}. Give a longer series, or leave it out."
        )
    return used.loc[used.first_valid_index() :]


def settle(name: str, given: Indicator, headline: Observations) -> Settled:
    """Check an indicator, and choose from its data whatever the user left open."""
    with naming(name):
        data = prepare(within(dated(name, given.series), headline))
        level = data.series.min() > 0 and (is_trending(data) or data.series.median() > _LEAST_LEVEL)
        log = bool(level) if given.log is None else given.log
        modelled = sample.in_logs(data) if log else data
        seasonal = is_seasonal(data) if given.seasonal is None else given.seasonal
        if seasonal and (data.per_year == 1 or data.series.count() < 3 * data.per_year):
            raise InputError("Seasonals need three years of monthly or quarterly values.")
        return Settled(
            name=name,
            series=data.series,
            log=log,
            trend=given.trend or _kind_of_trend(data, modelled, log),
            seasonal=seasonal,
            unit=sample.usual_size(modelled, True, seasonal),
            priors=dict(given.priors or {}),
            chosen=tuple(choice for choice in CHOICES if getattr(given, choice) is None),
        )


def _kind_of_trend(data: Observations, modelled: Observations, log: bool) -> str:
    y = pd.Series(sample.filled(modelled))
    yearly = y.diff(min(data.per_year, len(y) // 4))
    # Without its few extremes, so that one collapse and rebound does not pass for stability.
    wander = y.std() / yearly.clip(*yearly.quantile([0.02, 0.98])).std()
    drifts = abs(np.corrcoef(np.arange(len(y)), y)[0, 1]) > 0.7
    balance = not log and y.min() < 0 < y.max()
    if not drifts and wander < (_BALANCE_WANDERS if balance else _WANDERS):
        return STABLE
    return GROWING if log or is_trending(data) else WANDERING


def with_values(old: Settled, series: pd.Series) -> Settled:
    return replace(old, series=series.loc[series.first_valid_index() : series.last_valid_index()])
