"""The usual ways to nowcast, as rivals: a bridge regression and statsmodels' dynamic factor model.

Each is estimated on one specification with indicators, and then nowcasts from any later one with
the same choices. What they predict is the headline's change on the model's scale, or the headline
itself if it has no trend.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.errors import InputError
from pymc_cycle.models.joint.system import STABLE

_HUBER = 1.345  # the usual constant, in robust standard deviations


class Nowcast(NamedTuple):
    """A Normal forecast of the first period that is not published."""

    mean: float
    sd: float


def _stationary(x: pd.Series, trend: str, seasons: int) -> tuple[pd.Series, float]:
    """Changes unless it is stable, less each season's usual one; and that of the next date."""
    x = x if trend == STABLE else x.diff()
    if not seasons:
        return x, 0.0
    usual = x.groupby(np.arange(len(x)) % seasons).median().to_numpy()
    return x - usual[np.arange(len(x)) % seasons], float(usual[len(x) % seasons])


def _target(spec: Any) -> tuple[pd.Series, float]:
    member = spec.form.members[0]
    return _stationary(pd.Series(spec.unbroken.values), member.trend, member.seasons)


def _regress(table: pd.DataFrame, y: pd.Series, robust: bool) -> tuple[np.ndarray, float]:
    """By least squares, or by Huber's weights. The sd allows for the estimates' error."""
    known = table.notna().all(axis=1) & y.notna()
    design, target = table[known].to_numpy(float), y[known].to_numpy()
    if (freedom := len(target) - design.shape[1]) < 4:
        raise InputError(
            f"The series share {len(target)} periods, too few for a regression on "
            f"{design.shape[1]} terms. Use longer series, or fewer indicators."
        )
    weights = np.ones(len(target))
    for _ in range(20 if robust else 1):
        slopes = np.linalg.lstsq(design * weights[:, None], target * weights)[0]
        errors = target - design @ slopes
        limit = _HUBER * np.median(np.abs(errors)) / 0.6745
        weights = np.sqrt(limit / np.maximum(np.abs(errors), limit + 1e-300))
    return slopes, float(np.sqrt(errors @ errors / freedom * (1 + design.shape[1] / len(target))))


def _lagged(x: pd.Series, lags: int) -> pd.DataFrame:
    return pd.DataFrame({lag: x.shift(lag) for lag in range(1, lags + 1)}).assign(one=1.0)


class Autoregression:
    """An AR(2) of the headline alone."""

    def __init__(self, spec: Any, robust: bool = False) -> None:
        y = _target(spec)[0]
        self.slopes, self.sd = _regress(_lagged(y, 2), y, robust)

    def nowcast(self, spec: Any) -> Nowcast:
        y, season = _target(spec)
        last = y.fillna(y.mean()).to_numpy()[[-1, -2]]
        return Nowcast(float(self.slopes @ [*last, 1]) + season, self.sd)


class Bridge:
    """The headline on its lag, on the changes of the indicators' means, and on stable ones' levels.

    An AR(3) of each indicator fills in what is not published. With ``robust``, all the regressions
    take Huber's weights.
    """

    def __init__(self, spec: Any, robust: bool = True) -> None:
        self.fillers = []
        for x, member in zip(spec.indicators, spec.form.members[1:], strict=True):
            moves = _stationary(x.modelled.series, member.trend, member.seasons)[0]
            self.fillers.append(_regress(_lagged(moves, 3), moves, robust)[0])
        y = _target(spec)[0]
        self.slopes, self.sd = _regress(self._terms(spec).iloc[:-1], y, robust)

    def _terms(self, spec: Any) -> pd.DataFrame:
        """For each of the headline's periods and the next."""
        span, y = spec.form.members[0].span, _target(spec)[0]
        steps = (len(y) + 1) * span
        terms = {"one": np.ones(len(y) + 1), "lag": np.r_[np.nan, y.fillna(y.mean())]}
        for i, (x, member) in enumerate(zip(spec.indicators, spec.form.members[1:], strict=True)):
            ends = spec.calendar.ends(x.series.index)
            more = max(-(-(steps - 1 - ends[-1]) // member.span), 0)
            path = _completed(x.modelled.series, member, self.fillers[i], more)
            # A slower series holds for each step of its period.
            first = ends[0] + 1 - member.span
            by_step = np.r_[np.full(first, np.nan), path.repeat(member.span)][:steps]
            means = pd.Series(by_step.reshape(-1, span).mean(axis=1))
            terms[f"change {i}"] = means.diff().to_numpy()
            if member.trend == STABLE:
                terms[f"level {i}"] = means.to_numpy()
        return pd.DataFrame(terms)

    def nowcast(self, spec: Any) -> Nowcast:
        return Nowcast(float(self._terms(spec).iloc[-1] @ self.slopes) + _target(spec)[1], self.sd)


def _completed(x: pd.Series, member: Any, slopes: np.ndarray, more: int) -> np.ndarray:
    """Without its seasons, with lines across its gaps, and with so many ``more`` values."""
    moves = list(_stationary(x.interpolate(), member.trend, member.seasons)[0].fillna(0))
    for _ in range(more):
        moves.append(slopes @ [*moves[:-4:-1], 1])
    return np.array(moves) if member.trend == STABLE else np.cumsum(moves)


class DynamicFactor:
    """``DynamicFactorMQ`` by EM, on the changes of trending series and the levels of stable ones."""

    def __init__(self, spec: Any, factors: int = 1, order: int = 2, **options: Any) -> None:
        from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ  # slow to import

        monthly, quarterly = self._tables(spec)
        model = DynamicFactorMQ(
            monthly,
            endog_quarterly=quarterly,
            factor_multiplicities=factors,
            factor_orders=order,
        )
        with warnings.catch_warnings(action="ignore"):  # EM seldom meets its tolerance
            self.result = model.fit(disp=False, **options)

    @staticmethod
    def _tables(spec: Any) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        series = [spec.unbroken.series.mask(spec.data.excluded)]
        series += [x.modelled.series for x in spec.indicators]
        kinds = [getattr(x.index, "freqstr", "") for x in series]
        if "M" not in kinds or not set(kinds) <= {"M", "Q-DEC"}:
            raise InputError(
                "DynamicFactorMQ takes monthly series, and calendar quarters with them."
            )
        columns: dict[str, dict] = {"M": {}, "Q-DEC": {}}
        for i, (x, kind, member) in enumerate(zip(series, kinds, spec.form.members, strict=True)):
            columns[kind][f"x{i}"] = _stationary(x, member.trend, member.seasons)[0]
        first, last = series[0].index[0], series[0].index[-1] + 1
        end = max(last.asfreq("M", "end"), *(x.index[-1].asfreq("M", "end") for x in series))
        months = pd.period_range(first.asfreq("M", "start"), end)
        quarterly = pd.DataFrame(columns["Q-DEC"]) if columns["Q-DEC"] else None
        return pd.DataFrame(columns["M"]).reindex(months), quarterly

    def nowcast(self, spec: Any) -> Nowcast:
        monthly, quarterly = self._tables(spec)
        month = (spec.data.index[-1] + 1).asfreq("M", "end")
        with warnings.catch_warnings(action="ignore"):
            later = self.result.apply(
                monthly, endog_quarterly=quarterly, retain_standardization=True
            )
            found = later.get_prediction(month, month, information_set="smoothed")
        mean, sd = (float(x["x0"].iloc[0]) for x in (found.predicted_mean, found.se_mean))
        return Nowcast(mean + _target(spec)[1], sd)
