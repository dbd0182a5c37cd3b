"""The usual ways to nowcast, as rivals: a bridge regression and statsmodels' dynamic factor model.

Each is estimated on one specification with indicators, and then predicts from any later one with
the same choices. They model the headline's change on the model's scale, or the headline itself if
it has no trend.
"""

import warnings
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.models.joint.system import GROWING, STABLE

_HUBER = 1.345  # the usual constant, in robust standard deviations
_WILD = 5  # in the same units: the factor model is estimated on values clipped there
_EXPLOSIVE = 1.02  # a root of the transition
_PATHS = 1000


class Nowcast(NamedTuple):
    """A Normal forecast of the first period that is not published."""

    mean: float
    sd: float


def _seasons(x: pd.Series, seasons: int, count: int) -> np.ndarray:
    """The usual value of its season at each of the first ``count`` dates."""
    if not seasons:
        return np.zeros(count)
    usual = x.groupby(np.arange(len(x)) % seasons).median().to_numpy()
    return usual[np.arange(count) % seasons]


def _stationary(x: pd.Series, member: Any) -> pd.Series:
    """Changes unless it is stable, less each season's usual one."""
    x = x if member.trend == STABLE else x.diff()
    return x - _seasons(x, member.seasons, len(x))


def _target(spec: Any) -> pd.Series:
    """Through the last date that has a value."""
    y = pd.Series(spec.unbroken.values)
    return _stationary(y.loc[: y.last_valid_index()], spec.form.members[0])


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


class Nowcaster(ABC):
    converged = True

    @abstractmethod
    def __init__(self, spec: Any) -> None: ...

    @classmethod
    def best(cls, spec: Any) -> Self:
        """With the settings that suit it best."""
        return cls(spec)

    @staticmethod
    def suits(spec: Any) -> bool:
        return True

    @abstractmethod
    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the covariance of the next values of `_target`."""

    def _with_seasons(self, spec: Any, horizon: int) -> tuple[np.ndarray, np.ndarray]:
        """The same from the last value to the horizon, across any gap at the end."""
        member, known = spec.form.members[0], len(_target(spec))
        mean, covariance = self._ahead(spec, spec.data.n - known + horizon)
        y = pd.Series(spec.unbroken.values)
        moves = y if member.trend == STABLE else y.diff()
        return mean + _seasons(moves, member.seasons, known + len(mean))[known:], covariance

    def nowcast(self, spec: Any) -> Nowcast:
        mean, covariance = self._with_seasons(spec, 1)
        return Nowcast(float(mean[-1]), float(np.sqrt(covariance[-1, -1])))

    def predict(self, spec: Any, horizon: int) -> Prediction:
        """The headline itself, in the units of the data."""
        mean, covariance = self._with_seasons(spec, horizon)
        if spec.form.members[0].trend != STABLE:
            mean = pd.Series(spec.modelled.values).dropna().iloc[-1] + mean.cumsum()
            covariance = covariance.cumsum(axis=0).cumsum(axis=1)
        mean, sd = mean[-horizon:], np.sqrt(np.diag(covariance))[-horizon:]
        if not np.isfinite([mean, sd]).all():
            raise FloatingPointError("The forecast is not finite.")
        draws = mean[:, None] + sd[:, None] * ndtri((np.arange(_PATHS) + 0.5) / _PATHS)
        return Prediction(spec.to_data(mean), self.converged, draws=spec.to_data(draws))


class Autoregression:
    """An AR(2) of the headline alone."""

    def __init__(self, spec: Any, robust: bool = False) -> None:
        y = _target(spec)
        self.slopes, self.sd = _regress(_lagged(y, 2), y, robust)

    def nowcast(self, spec: Any) -> Nowcast:
        y, member = pd.Series(spec.unbroken.values), spec.form.members[0]
        moves = y if member.trend == STABLE else y.diff()
        season, y = _seasons(moves, member.seasons, len(y) + 1)[-1], _stationary(y, member)
        last = y.fillna(y.mean()).to_numpy()[[-1, -2]]
        return Nowcast(float(self.slopes @ [*last, 1] + season), self.sd)


class Bridge(Nowcaster):
    """The headline on its lag, on the changes of the indicators' means, and on stable ones' levels.

    An AR(3) of each indicator fills in what is not published, and the intervals allow for its
    errors. With ``robust``, all the regressions take Huber's weights.
    """

    def __init__(self, spec: Any, robust: bool = True) -> None:
        self.fillers, errors = [], np.zeros((len(spec.values), len(spec.indicators)))
        for i, (x, member) in enumerate(zip(spec.indicators, spec.form.members[1:], strict=True)):
            moves = _stationary(x.modelled.series, member)
            lags = _lagged(moves, 3 if moves.count() > 15 else 1)
            self.fillers.append(_regress(lags, moves, robust))
            errors[spec.calendar.ends(moves.index), i] = (moves - lags @ self.fillers[i][0]).fillna(
                0
            )
        errors /= np.linalg.norm(errors, axis=0)
        self.correlation, y = errors.T @ errors, _target(spec)
        terms = pd.DataFrame(self._terms(spec, len(y), None)[0]).assign(
            lag=y.fillna(y.mean()).shift()
        )
        self.slopes, self.sd = _regress(terms, y, robust)

    def _terms(self, spec: Any, periods: int, rng: np.random.Generator | None) -> np.ndarray:
        """As (path, period, term), but for the lag. The first path has no shocks."""
        span, count = spec.form.members[0].span, 1 if rng is None else _PATHS
        steps, terms = periods * span, [np.ones((count, periods))]
        ends = [spec.calendar.ends(x.series.index) for x in spec.indicators]
        since = min(end[-1] for end in ends)
        size = count, max(steps - since, 0) + spec.calendar.per_year
        shocks = np.zeros((*size, len(ends)))
        if rng is not None:
            shocks[1:] = rng.multivariate_normal(np.zeros(len(ends)), self.correlation, size)[1:]
        for i, (x, member) in enumerate(zip(spec.indicators, spec.form.members[1:], strict=True)):
            later = np.arange(ends[i][-1] + member.span, steps + member.span - 1, member.span)
            slopes, sd = self.fillers[i]
            path = _completed(x.modelled.series, member, slopes, sd * shocks[:, later - since, i])
            # A slower series holds for each step of its period.
            before = np.full((count, ends[i][0] + 1 - member.span), np.nan)
            by_step = np.hstack([before, path.repeat(member.span, axis=1)])[:, :steps]
            means = by_step.reshape(count, periods, span).mean(axis=2)
            terms += [np.diff(means, prepend=np.nan), *[means] * (member.trend == STABLE)]
        return np.stack(terms, axis=2)

    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        y, rng = _target(spec), np.random.default_rng(0)
        paths = self._terms(spec, len(y) + count, rng)[:, len(y) :] @ self.slopes[:-1]
        # Each value passes on to the later ones through the lag.
        apart = np.subtract.outer(np.arange(count), np.arange(count))
        echo = np.tril(self.slopes[-1] ** np.abs(apart))
        mean = echo @ paths[0] + echo[:, 0] * self.slopes[-1] * y.fillna(y.mean()).iloc[-1]
        errors = paths[1:] - paths[0]
        own = errors.T @ errors / len(errors) + self.sd**2 * np.eye(count)
        return mean, echo @ own @ echo.T


def _completed(x: pd.Series, member: Any, slopes: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Without its seasons, with lines across its gaps, and run on with each row of ``shocks``."""
    known, order = _stationary(x.interpolate(), member).fillna(0).to_numpy(), len(slopes) - 1
    moves = np.hstack([np.tile(known, (len(shocks), 1)), shocks])
    for t in range(len(known), moves.shape[1]):
        moves[:, t] += moves[:, t - order : t] @ slopes[-2::-1] + slopes[-1]
    return moves if member.trend == STABLE else moves.cumsum(axis=1)


class DynamicFactor(Nowcaster):
    """``DynamicFactorMQ`` by EM, on the changes of trending series and the levels of stable ones.

    It takes months and quarters, so an annual indicator is left out. With ``robust``, it is
    estimated on values that are clipped far out, so that one collapse does not set the loadings.
    A ``block`` is a further factor of the headline and the growing series, and with ``changes``
    the stable indicators enter by their changes too.
    """

    def __init__(
        self,
        spec: Any,
        factors: int = 1,
        order: int = 2,
        *,
        robust: bool = False,
        block: bool = False,
        changes: bool = False,
        **options: Any,
    ) -> None:
        from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ  # slow to import

        if not self.suits(spec):
            raise InputError("DynamicFactorMQ takes monthly and quarterly series.")
        self.changes, members = changes, spec.form.members
        monthly, quarterly = self._tables(spec, 0, robust)
        loads = {
            f"x{i}": ["all", *["output"] * (block and (i == 0 or members[i].trend == GROWING))]
            for i in _usable(spec)
        }
        model = DynamicFactorMQ(
            monthly,
            endog_quarterly=quarterly,
            factors=loads,
            factor_multiplicities={"all": factors},
            factor_orders=order,
        )
        with warnings.catch_warnings(action="ignore"):  # `converged` says it
            self.result = model.fit(disp=False, **options)
        self.converged = self.result.mle_retvals["iter"] < options.get("maxiter", 500)

    @classmethod
    def best(cls, spec: Any) -> Self:
        """The form that nowcasts the headline best in the sample.

        A single factor follows the persistent series, and may then say little of output.
        """
        kinds = [spec.form.members[i].trend for i in _usable(spec)[1:]]
        forms: list[dict[str, Any]] = [{}]
        if len(kinds) > 1:
            forms += [{"factors": 2, "changes": True}]
        if GROWING in kinds and set(kinds) != {GROWING}:
            forms += [{"block": True, "changes": x} for x in {False, STABLE in kinds}]
        fits = []
        for form in forms:
            with suppress(np.linalg.LinAlgError):  # EM can drive a variance to zero
                fits.append(cls(spec, robust=True, tolerance=1e-4, **form))
        if not (fits := [fit for fit in fits if np.isfinite(fit._error())]):
            raise InputError("EM broke down in every form of the model. Try later origins.")
        return min(fits, key=cls._error)

    def _error(self) -> float:
        """The mean size of the headline's surprises, given the indicators to the same date."""
        found, at = self.result.filter_results, self.result.model.endog_names.index("x0")
        if np.abs(np.linalg.eigvals(found.transition[..., 0])).max() > _EXPLOSIVE:
            return np.inf
        known, sizes = ~np.isnan(self.result.model.endog), []
        for t in np.flatnonzero(known[:, at]):
            rows = np.flatnonzero(known[t])
            weights = np.linalg.pinv(found.forecasts_error_cov[..., t][np.ix_(rows, rows)])
            own = rows.searchsorted(at)
            sizes.append(abs(weights[own] @ found.forecasts_error[rows, t] / weights[own, own]))
        return float(np.nan_to_num(np.mean(sizes), nan=np.inf))

    @staticmethod
    def suits(spec: Any) -> bool:
        spans = {spec.form.members[i].span for i in _usable(spec)}
        return len(_usable(spec)) > 1 and 0 in _usable(spec) and 1 in spans

    def _tables(
        self, spec: Any, ahead: int, robust: bool
    ) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The model's steps pass for months, whatever the calendar."""
        members, target = spec.form.members, _target(spec)
        span = members[0].span
        steps = max(len(spec.values), (len(target) + ahead) * span)
        values = np.full((-(-steps // 3) * 3, len(members)), np.nan)
        values[span - 1 : len(target) * span : span, 0] = target
        for i, x in enumerate(spec.indicators, 1):
            member = members[i]._replace(trend=GROWING) if self.changes else members[i]
            values[spec.calendar.ends(x.series.index), i] = _stationary(x.modelled.series, member)
        table = pd.DataFrame(values, pd.period_range("1800-01", periods=len(values), freq="M"))
        if robust:
            middle = table.median()
            limit = _WILD * (table - middle).abs().mean() / 0.8
            table = table.clip(middle - limit, middle + limit, axis=1)
        fast, slow = (
            table[[i for i in _usable(spec) if members[i].span == span]].add_prefix("x")
            for span in (1, 3)
        )
        slow = slow.iloc[2::3].rename(lambda month: month.asfreq("Q"))
        return fast, slow if slow.shape[1] else None

    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        monthly, quarterly = self._tables(spec, count, robust=False)
        with warnings.catch_warnings(action="ignore"):
            later = self.result.apply(
                monthly, endog_quarterly=quarterly, retain_standardization=True
            )
        model, span = later.model, spec.form.members[0].span
        design = model["design"][model.endog_names.index("x0")]
        steps = (len(_target(spec)) + 1 + np.arange(count)) * span - 1
        covariance = np.zeros((count, count))
        for lag in range(count):
            states = later.smoother_results.smoothed_state_autocovariance(
                lag * span, start=steps[lag], end=steps[-1] + 1
            )
            found = np.einsum("i,ijt,j->t", design, states[..., ::span], design)
            covariance[range(lag, count), range(count - lag)] = found
        covariance += np.tril(covariance, -1).T
        centre, scale = model._endog_mean["x0"], model._endog_std["x0"]
        mean = design @ later.smoother_results.smoothed_state[:, steps]
        return centre + scale * mean, scale**2 * covariance


def _usable(spec: Any) -> list[int]:
    """The series that have a value at each step, or at the last of every three."""
    return [i for i, x in enumerate(spec.form.members) if (x.span, x.last) in ((1, 0), (3, 2))]


NOWCASTERS: dict[str, type[Nowcaster]] = {"Bridge": Bridge, "DynamicFactorMQ": DynamicFactor}
